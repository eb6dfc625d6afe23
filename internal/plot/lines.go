package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Lines is a chart of curves over shared axes.
type Lines struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Width and Height are in pixels. Zero means 480 and 320.
	Width, Height float64
}

// A Series is one curve. A point that its axes cannot show, such as NaN or zero
// on a logarithmic axis, leaves a gap.
type Series struct {
	// Name is the entry in the legend, if not empty.
	Name string
	// X and Y are of equal length.
	X, Y []float64
	// Lower and Upper, if not nil, bound a band around the curve. They must be finite.
	Lower, Upper []float64
	// Color defaults to the [Color] of the series' place in the chart.
	Color           string
	Markers, Dashed bool
}

func (l Lines) size() (width, height float64) { return cmp.Or(l.Width, 480), cmp.Or(l.Height, 320) }

func (l Lines) shows(s Series, k int) bool { return l.X.shows(s.X[k]) && l.Y.shows(s.Y[k]) }

func (l Lines) scales() (x, y scale) {
	var xs, ys []float64
	var xMargin float64
	for _, s := range l.Series {
		for k := range s.X {
			if l.shows(s, k) {
				xs, ys = append(xs, s.X[k]), append(ys, s.Y[k])
			}
		}
		ys = append(ys, s.Upper...)
		if s.Markers {
			xMargin = 0.03
		}
	}
	return l.X.fit(xs, xMargin), l.Y.fit(ys, 0.04)
}

func (l Lines) draw(c *canvas) {
	x, y := l.scales()
	width, height := l.size()
	left := 64.0
	for _, t := range y.ticks() {
		left = max(left, 32+textWidth(t.label))
	}
	right := width - 22
	c.title(left, l.Title)
	top := l.drawLegend(c, left, right)
	area := box{left, top, right - left, height - top - 44}
	drawAxes(c, area, x, y)

	c.printf(`<svg %s>`, area.attributes()) // a nested svg clips its content
	for i, s := range l.Series {
		var path, band pen
		for k := range s.Lower {
			band.to(area.width*x.share(s.X[k]), area.height*(1-y.share(s.Lower[k])))
		}
		for k, v := range slices.Backward(s.Upper) {
			band.to(area.width*x.share(s.X[k]), area.height*(1-y.share(v)))
		}
		if s.Lower != nil {
			c.printf(`<path d="%sZ" fill="%s" opacity="0.3"/>`, band.String(), s.color(i))
		}
		for k := range s.X {
			if !l.shows(s, k) {
				path.lift()
				continue
			}
			px, py := area.width*x.share(s.X[k]), area.height*(1-y.share(s.Y[k]))
			path.to(px, py)
			if s.Markers {
				c.printf(`<circle cx="%.1f" cy="%.1f" r="3.2" fill="%s"/>`, px, py, s.color(i))
			}
		}
		c.printf(`<path d="%s" %s/>`, path.String(), s.stroke(i))
	}
	c.printf(`</svg>`)
}

// drawLegend lists the series below the title, where they hide no data, and
// returns the first free y.
func (l Lines) drawLegend(c *canvas, left, right float64) (bottom float64) {
	const sample, rowHeight = 20, 17
	x, bottom := math.Inf(1), float64(titleHeight)
	for i, s := range l.Series {
		if s.Name == "" {
			continue
		}
		width := sample + 5 + textWidth(s.Name)
		if x+width > right {
			x, bottom = left, bottom+rowHeight
		}
		y := bottom - 12
		c.printf(`<path d="M%.1f %.1fh%d" %s/>`, x, y, sample, s.stroke(i))
		c.text(x+sample+5, y, alignLeft, s.Name)
		x += width + 14
	}
	return bottom
}

func drawAxes(c *canvas, area box, x, y scale) {
	for _, t := range x.ticks() {
		at := area.left + area.width*x.share(t.value)
		c.line(at, area.top, at, area.bottom(), gridGrey)
		c.text(at, area.bottom()+12, alignMiddle, t.label)
	}
	for _, t := range y.ticks() {
		at := area.bottom() - area.height*y.share(t.value)
		c.line(area.left, at, area.right(), at, gridGrey)
		c.text(area.left-6, at, alignRight, t.label)
	}
	c.frame(area)
	c.text(area.left+area.width/2, area.bottom()+30, alignMiddle, x.Label)
	c.upright(12, area.top+area.height/2, alignMiddle, y.Label)
}

func (s Series) color(place int) string { return escape(cmp.Or(s.Color, Color(place))) }

func (s Series) stroke(place int) string {
	attributes := fmt.Sprintf(`fill="none" stroke="%s" stroke-width="1.8" stroke-linejoin="round"`, s.color(place))
	if s.Dashed {
		attributes += ` stroke-dasharray="6 3"`
	}
	return attributes
}

// A pen builds path data. It skips steps of under a pixel, so that a curve of
// many points stays small.
type pen struct {
	strings.Builder
	down bool
	x, y float64
}

func (p *pen) lift() { p.down = false }

func (p *pen) to(x, y float64) {
	command := 'M'
	if p.down {
		if math.Hypot(x-p.x, y-p.y) < 1 {
			return
		}
		command = 'L'
	}
	fmt.Fprintf(p, "%c%.1f %.1f", command, x, y)
	p.down, p.x, p.y = true, x, y
}
