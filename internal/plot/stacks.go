package plot

// Stacks is a chart of upright bars that are each divided among the same parts.
type Stacks struct {
	Title  string
	Labels []string    // of the bars
	Parts  []string    // at most MostParts; those that no bar has are left out of the legend
	Values [][]float64 // by bar and part
}

const legendColumns, legendPitch = 7, 16

// shown returns the parts that some bar has.
func (s Stacks) shown() (parts []int) {
	for k := range s.Parts {
		for _, values := range s.Values {
			if values[k] > 0 {
				parts = append(parts, k)
				break
			}
		}
	}
	return parts
}

func (s Stacks) size() (width, height float64) {
	return 960, 320 + legendPitch*float64((len(s.shown())+legendColumns-1)/legendColumns)
}

func (s Stacks) draw(c *canvas) {
	const labelRoom = 90
	width, _ := s.size()
	area := box{54, titleHeight, width - 64, 310 - titleHeight - labelRoom}
	totals := make([]float64, len(s.Values))
	for i, values := range s.Values {
		for _, v := range values {
			totals[i] += v
		}
	}
	y := Axis{}.fit(append(totals, 0), 0)
	heightOf := func(v float64) float64 { return area.bottom() - area.height*y.share(v) }
	c.title(area.left, s.Title)
	for _, t := range y.ticks() {
		c.line(area.left, heightOf(t.value), area.right(), heightOf(t.value), gridGrey)
		c.text(area.left-6, heightOf(t.value), alignRight+` font-size="10"`, t.label)
	}
	pitch := min(40, area.width/float64(len(s.Values)))
	for i, values := range s.Values {
		left, below := area.left+pitch*float64(i), 0.0
		for k, v := range values {
			if v > 0 {
				c.printf(`<g><title>%s: %s, %s</title>`, escape(s.Labels[i]), escape(s.Parts[k]), number(v, 3, false))
				c.rect(box{left + 0.1*pitch, heightOf(below + v), 0.8 * pitch, heightOf(below) - heightOf(below+v)}, partColor(k))
				c.printf(`</g>`)
				below += v
			}
		}
		c.upright(left+pitch/2, area.bottom()+4, alignRight+` font-size="10"`, shorten(s.Labels[i], labelRoom))
	}
	c.frame(area)
	for n, k := range s.shown() {
		left, top := area.left+area.width*float64(n%legendColumns)/legendColumns, 312+legendPitch*float64(n/legendColumns)
		c.rect(box{left, top, 10, 10}, partColor(k))
		c.text(left+14, top+5, "", shorten(s.Parts[k], area.width/legendColumns-20))
	}
}

// MostParts is how many parts of a [Stacks] can be told apart by their colours.
const MostParts = 16

// partColor returns the palette's, then lighter ones that are unlike those. The last is a pale grey,
// which suits a part that gathers the rest.
func partColor(k int) string {
	lighter := [...]string{"#a6cee3", "#fdd35c", "#a8dd8a", "#f9b0a8", "#1c2566", "#d4d4d4"}
	if first := MostParts - len(lighter); k >= first {
		return lighter[k-first]
	}
	return Color(k)
}
