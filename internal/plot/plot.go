// Package plot draws line charts, bar charts and heat maps as SVG.
//
// The output has no scripts, identifiers or outside references, so it can be a
// file of its own or sit inline in a page any number of times.
package plot

import "slices"

// A Chart is a [Lines], a [Bars], a [Columns], a [Stacks] or a [Heatmap].
type Chart interface {
	size() (width, height float64)
	draw(c *canvas)
}

// SVG returns one chart as an SVG document.
func SVG(chart Chart) string { return Grid(1, chart) }

// Grid returns an SVG document with the charts laid out on a white background,
// in rows of the given number of columns.
func Grid(columns int, charts ...Chart) string {
	var body canvas
	var width, top float64
	for row := range slices.Chunk(charts, columns) {
		var left, rowHeight float64
		for _, chart := range row {
			body.printf(`<g transform="translate(%g %g)">`, left, top)
			chart.draw(&body)
			body.printf(`</g>`)
			w, h := chart.size()
			left, rowHeight = left+w, max(rowHeight, h)
		}
		width, top = max(width, left), top+rowHeight
	}
	var doc canvas
	doc.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" `+
		`font-family="Helvetica,Arial,sans-serif" font-size="12" fill="%s">`, width, top, ink)
	doc.rect(box{0, 0, width, top}, "#fff")
	return doc.String() + body.String() + "</svg>\n"
}

// Color returns the i-th colour of a repeating palette.
func Color(i int) string {
	palette := [...]string{
		"#1f6fb5", "#e0701a", "#1b9667", "#c8384a", "#8059b8",
		"#8a6240", "#d467ad", "#5c6670", "#a39a12", "#1aa7bd",
	}
	return palette[i%len(palette)]
}
