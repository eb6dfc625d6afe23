package xlsx

import (
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A style says what a number is. A date is a number of days, and only its style says that
// it is no count.
type style byte

const (
	plain    style = iota
	calendar       // a date, or a time of day
	elapsed        // hours that run on past 24
)

// mostDays lies just beyond the year 9999.
const mostDays = 3e6

var (
	literals     = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)`)
	elapsedUnits = regexp.MustCompile(`(?i)^\[(h+|m+|s+)\]$`)
)

func customStyle(code string) style {
	switch {
	case slices.ContainsFunc(literals.FindAllString(code, -1), elapsedUnits.MatchString):
		return elapsed
	case strings.ContainsAny(literals.ReplaceAllString(code, ""), "ymdhsYMDHS"):
		return calendar
	}
	return plain
}

func builtInStyle(id string) style {
	switch n, _ := strconv.Atoi(id); {
	case n == 46:
		return elapsed
	case 14 <= n && n <= 22 || 27 <= n && n <= 36 || 45 <= n && n <= 47 || 50 <= n && n <= 58:
		return calendar
	}
	return plain
}

func (w *workbook) readStyles(part string) error {
	custom, ofCells := map[string]style{}, false
	return w.scan(part, func(e xml.StartElement) {
		id := attribute(e, "numFmtId")
		s, known := custom[id]
		switch e.Name.Local {
		case "numFmt":
			if !known {
				custom[id] = customStyle(attribute(e, "formatCode"))
			}
		case "cellXfs", "cellStyleXfs":
			ofCells = e.Name.Local == "cellXfs"
		case "xf":
			if !known {
				s = builtInStyle(id)
			}
			if ofCells {
				w.styles = append(w.styles, s)
			}
		}
	})
}

func (w *workbook) style(k int) style {
	if k < 0 || k >= len(w.styles) {
		return plain
	}
	return w.styles[k]
}

// milliseconds converts days. It takes a whole second if that rounds to the digits given,
// as 10:00:00 does to 0.416667. Fewer decimals than those could not tell seconds apart, so they are exact.
func milliseconds(days float64) int64 {
	const fewestDecimals = 6
	_, decimals, _ := strings.Cut(strconv.FormatFloat(days, 'f', -1, 64), ".")
	seconds := days * 86400
	if whole := math.Round(seconds); math.Abs(seconds-whole) <= 86400/2*math.Pow10(-max(fewestDecimals, len(decimals))) {
		seconds = whole
	}
	return int64(math.Round(1000 * seconds))
}

// date spells a number of days as ISO 8601 does.
func (w *workbook) date(days float64) string {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.in1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 { // the format counts a 29th of February in 1900
		epoch = epoch.AddDate(0, 0, 1)
	}
	ms := milliseconds(days)
	t := time.UnixMilli(epoch.UnixMilli() + ms).UTC()
	switch {
	case days < 1:
		return t.Format("15:04:05.999")
	case ms%86400_000 == 0:
		return t.Format(time.DateOnly)
	}
	return t.Format("2006-01-02T15:04:05.999")
}

// duration spells a number of days as hours, minutes and seconds.
func duration(days float64) string {
	if days < 0 {
		return "-" + duration(-days)
	}
	ms := milliseconds(days)
	return fmt.Sprintf("%02d:%s", ms/3600_000, time.UnixMilli(ms).UTC().Format("04:05.999"))
}
