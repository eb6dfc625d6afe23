package plot

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"
)

// A Heatmap shades the entries of a nonnegative matrix. Where there are more
// rows or columns than fit, a cell shows the mean of its neighbours.
//
// The shade follows the square root of the value, so that a few large entries
// do not blank out the rest.
type Heatmap struct {
	Title      string
	Rows, Cols int
	At         func(i, j int) float64
	// RowLabels and ColLabels default to numbers from 1, of which as many are shown as
	// fit. Labels are shown only if all fit, as a sample would pass for the whole.
	RowLabels, ColLabels []string
	// Width is in pixels. Zero means 960.
	Width float64
}

const (
	labelPitch = 14
	maxLabel   = 110 // pixels
	minCell    = 2   // pixels
	shades     = 64
)

// axisLabel returns the label of row or column k.
func axisLabel(labels []string, k int) string {
	if labels == nil {
		return strconv.Itoa(k + 1)
	}
	return shorten(labels[k], maxLabel)
}

// spread calls f for as many of n labels as fit along length, with their places.
func spread(labels []string, n int, length float64, f func(at float64, label string)) {
	stride := int(math.Ceil(float64(n) * labelPitch / length))
	for k := 0; k < n && (stride == 1 || labels == nil); k += stride {
		f((float64(k)+0.5)/float64(n)*length, axisLabel(labels, k))
	}
}

// layout returns the area of the cells and the height of the whole chart.
func (h Heatmap) layout() (area box, height float64) {
	const keyRoom = 76
	area = box{top: titleHeight, height: min(18*float64(h.Rows), 420)}
	spread(h.RowLabels, h.Rows, area.height, func(_ float64, s string) { area.left = max(area.left, textWidth(s)) })
	area.left = max(area.left+14, 30)
	area.width = min(cmp.Or(h.Width, 960)-area.left-keyRoom, 48*float64(h.Cols))
	below := 10.0
	spread(h.ColLabels, h.Cols, area.width, func(_ float64, s string) { below = max(below, textWidth(s)) })
	return area, math.Ceil(area.bottom() + below + 16)
}

func (h Heatmap) size() (width, height float64) {
	_, height = h.layout()
	return cmp.Or(h.Width, 960), height
}

func (h Heatmap) draw(c *canvas) {
	c.title(8, h.Title)
	if h.Rows == 0 || h.Cols == 0 {
		return
	}
	area, _ := h.layout()
	rows, cols := min(h.Rows, int(area.height/minCell)), min(h.Cols, int(area.width/minCell))
	means, largest := h.bin(rows, cols)
	c.picture(area, rows, cols, func(i, j int) float64 { return math.Sqrt(means[i*cols+j] / cmp.Or(largest, 1)) })

	const small = alignRight + ` font-size="11"`
	spread(h.RowLabels, h.Rows, area.height, func(at float64, s string) { c.text(area.left-5, area.top+at, small, s) })
	spread(h.ColLabels, h.Cols, area.width, func(at float64, s string) { c.upright(area.left+at, area.bottom()+5, small, s) })
	if h.ColLabels != nil && float64(h.Cols)*labelPitch > area.width {
		c.text(area.left+area.width/2, area.bottom()+12, alignMiddle+` font-size="11"`, fmt.Sprintf("all %d, too many to label", h.Cols))
	}

	key := box{area.right() + 10, area.top, 10, max(area.height, 30)}
	c.picture(key, shades, 1, func(i, _ int) float64 { return 1 - float64(i)/(shades-1) })
	c.text(key.right()+4, key.top+4, ` font-size="11"`, number(largest, 2, largest < 1e-3 || largest >= 1e6))
	c.text(key.right()+4, key.bottom()-4, ` font-size="11"`, "0")
}

// bin averages the matrix down to rows×cols. What is not positive and finite
// counts as zero.
func (h Heatmap) bin(rows, cols int) (means []float64, largest float64) {
	edge := func(k, bins, n int) int { return int(int64(k) * int64(n) / int64(bins)) }
	for row := range rows {
		top, bottom := edge(row, rows, h.Rows), edge(row+1, rows, h.Rows)
		for col := range cols {
			left, right := edge(col, cols, h.Cols), edge(col+1, cols, h.Cols)
			mean, count := 0.0, float64(bottom-top)*float64(right-left)
			for i := top; i < bottom; i++ {
				for j := left; j < right; j++ {
					if v := h.At(i, j); finite(v) && v > 0 {
						mean += v / count
					}
				}
			}
			means, largest = append(means, mean), max(largest, mean)
		}
	}
	return means, largest
}

// picture fills area with cells whose darkness is between 0 and 1. They are an
// embedded PNG, which takes a byte for a cell where a rect takes sixty.
func (c *canvas) picture(area box, rows, cols int, darkness func(i, j int) float64) {
	img := image.NewPaletted(image.Rect(0, 0, cols, rows), whiteToBlue())
	for i := range rows {
		for j := range cols {
			img.SetColorIndex(j, i, uint8(math.Round(darkness(i, j)*(shades-1))))
		}
	}
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		panic(err) // only an empty image fails
	}
	c.printf(`<image %s preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,%s"/>`,
		area.attributes(), base64.StdEncoding.EncodeToString(file.Bytes()))
	c.frame(area)
}

func whiteToBlue() (palette color.Palette) {
	for k := range shades {
		t := float64(k) / (shades - 1)
		fade := func(end, power float64) uint8 { return uint8(255 - (255-end)*math.Pow(t, power)) }
		palette = append(palette, color.RGBA{fade(8, 0.8), fade(36, 1.15), fade(96, 2), 255})
	}
	return palette
}
