package plot

import "slices"

// Columns is a chart of upright bars. Neighbours in one group share a colour and a label.
type Columns struct {
	Title  string
	Groups []string
	Values []float64
	// Lower and Upper, if not nil, give each bar a whisker.
	Lower, Upper []float64
}

func (Columns) size() (width, height float64) { return 480, 170 }

func (b Columns) draw(c *canvas) {
	width, height := b.size()
	area := box{44, titleHeight, width - 54, height - titleHeight - 26}
	y := Axis{}.fit(slices.Concat([]float64{0}, b.Values, b.Upper), 0)
	heightOf := func(v float64) float64 { return area.bottom() - area.height*y.share(v) }
	c.title(area.left, b.Title)
	for _, t := range y.ticks() {
		c.line(area.left, heightOf(t.value), area.right(), heightOf(t.value), gridGrey)
		c.text(area.left-6, heightOf(t.value), alignRight+` font-size="10"`, t.label)
	}
	pitch, group, first := area.width/float64(len(b.Values)), 0, 0
	for k, v := range b.Values {
		left := area.left + pitch*float64(k)
		c.rect(box{left + 0.1*pitch, heightOf(v), 0.8 * pitch, heightOf(0) - heightOf(v)}, Color(group))
		if b.Lower != nil {
			c.line(left+pitch/2, heightOf(b.Lower[k]), left+pitch/2, heightOf(b.Upper[k]), ink)
		}
		if k+1 == len(b.Values) || b.Groups[k+1] != b.Groups[k] {
			c.text(area.left+pitch*float64(first+k+1)/2, area.bottom()+12, alignMiddle, b.Groups[k])
			group, first = group+1, k+1
		}
	}
	c.frame(area)
}
