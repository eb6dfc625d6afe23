package plot

import (
	"fmt"
	"html"
	"math"
	"strings"
	"unicode"

	"github.com/go-nmf/nmf/internal/inert"
)

const (
	ink       = "#24292f"
	frameGrey = "#9aa2ab"
	gridGrey  = "#e8ebee"

	titleHeight = 30
)

// Attributes of text.
const (
	alignLeft   = ``
	alignMiddle = ` text-anchor="middle"`
	alignRight  = ` text-anchor="end"`
)

type box struct{ left, top, width, height float64 }

func (b box) right() float64  { return b.left + b.width }
func (b box) bottom() float64 { return b.top + b.height }

// A canvas collects SVG elements, one on each line.
type canvas struct{ strings.Builder }

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

// text writes s with the middle of its height at y.
func (c *canvas) text(x, y float64, attributes, s string) {
	if s != "" {
		c.printf(`<text x="%.1f" y="%.1f"%s>%s</text>`, x, y+4, attributes, escape(s))
	}
}

// upright writes s reading upwards.
func (c *canvas) upright(x, y float64, attributes, s string) {
	c.text(x, y, fmt.Sprintf(`%s transform="rotate(-90 %.1f %.1f)"`, attributes, x, y), s)
}

func (c *canvas) title(x float64, s string) {
	c.text(x, titleHeight/2, ` font-size="13" font-weight="bold"`, s)
}

func (c *canvas) line(x1, y1, x2, y2 float64, color string) {
	c.printf(`<path d="M%.1f %.1fL%.1f %.1f" stroke="%s"/>`, x1, y1, x2, y2, color)
}

func (c *canvas) rect(b box, fill string) {
	c.printf(`<rect %s fill="%s"/>`, b.attributes(), escape(fill))
}

func (c *canvas) frame(b box) {
	c.printf(`<rect %s fill="none" stroke="%s"/>`, b.attributes(), frameGrey)
}

func (b box) attributes() string {
	return fmt.Sprintf(`x="%.1f" y="%.1f" width="%.1f" height="%.1f"`, b.left, b.top, b.width, b.height)
}

func escape(s string) string { return html.EscapeString(inert.Text(s)) }

// textWidth is a generous estimate, as the viewer's font is unknown.
func textWidth(s string) (width float64) {
	for _, r := range s {
		switch {
		case r > unicode.MaxLatin1 && !unicode.In(r, unicode.Latin, unicode.Greek, unicode.Cyrillic):
			width += 12
		case unicode.IsUpper(r) || r == 'm' || r == 'w':
			width += 9
		case strings.ContainsRune(" ./:[]fijlrt", r):
			width += 4
		default:
			width += 7
		}
	}
	return width
}

// shorten clips s until it fits in width.
func shorten(s string, width float64) string {
	limit := max(2, int(width/textWidth("i")))
	for limit > 2 && textWidth(inert.Clip(s, limit)) > width {
		limit--
	}
	return inert.Clip(s, limit)
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
