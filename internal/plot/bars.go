package plot

import (
	"cmp"
	"math"
)

// Bars is a chart of labelled horizontal bars, from the top down.
type Bars struct {
	Title string
	Bars  []Bar
	// Color defaults to the first [Color].
	Color string
	// Unit follows each value, as in "%".
	Unit string
	// Width is in pixels. Zero means 240.
	Width float64
}

// A Bar has no length unless its value is positive and finite.
type Bar struct {
	Label string
	Value float64
}

const barPitch = 16

func (b Bars) size() (width, height float64) {
	return cmp.Or(b.Width, 240), titleHeight + barPitch*float64(len(b.Bars)) + 8
}

func (b Bars) draw(c *canvas) {
	const margin, valueRoom = 8, 50
	width, _ := b.size()
	label := func(bar Bar) string { return shorten(bar.Label, 0.55*width) }
	var labelRoom, largest float64
	for _, bar := range b.Bars {
		labelRoom = max(labelRoom, textWidth(label(bar)))
		if finite(bar.Value) {
			largest = max(largest, bar.Value)
		}
	}
	left := margin + labelRoom + 8
	c.title(margin, b.Title)
	for k, bar := range b.Bars {
		top, length := titleHeight+barPitch*float64(k), 0.0
		if finite(bar.Value) && bar.Value > 0 {
			length = bar.Value / largest * (width - left - valueRoom)
		}
		c.printf(`<g><title>%s</title>`, escape(bar.Label)) // the whole label, on hover
		c.text(left-5, top+barPitch/2, alignRight, label(bar))
		c.rect(box{left, top + 2, length, barPitch - 4}, cmp.Or(b.Color, Color(0)))
		value := number(bar.Value, 2, math.Abs(bar.Value) < 1e-3 || bar.Value >= 1e5)
		c.text(left+length+4, top+barPitch/2, ` font-size="10" fill="#656d76"`, value+b.Unit)
		c.printf(`</g>`)
	}
}
