package xlsx

import (
	"encoding/xml"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A date is a number of days, and only its style says that it is no count.

func (w *workbook) readStyles(part string) error {
	custom, ofCells := map[string]bool{}, false
	literals := regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)`)
	return w.scan(part, func(e xml.StartElement) {
		switch id := attribute(e, "numFmtId"); e.Name.Local {
		case "numFmt":
			if _, known := custom[id]; !known {
				custom[id] = strings.ContainsAny(literals.ReplaceAllString(attribute(e, "formatCode"), ""), "ymdhsYMDHS")
			}
		case "cellXfs", "cellStyleXfs":
			ofCells = e.Name.Local == "cellXfs"
		case "xf":
			isDate, known := custom[id]
			if n, _ := strconv.Atoi(id); !known { // built in
				isDate = 14 <= n && n <= 22 || 27 <= n && n <= 36 || 45 <= n && n <= 47 || 50 <= n && n <= 58
			}
			if ofCells {
				w.isDate = append(w.isDate, isDate)
			}
		}
	})
}

// date spells a number of days as ISO 8601 does.
func (w *workbook) date(days float64) string {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.in1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 { // the format counts a 29th of February in 1900
		epoch = epoch.AddDate(0, 0, 1)
	}
	seconds := int64(math.Round(days * 86400))
	t := time.Unix(epoch.Unix()+seconds, 0).UTC()
	switch {
	case days < 1:
		return t.Format(time.TimeOnly)
	case seconds%86400 == 0:
		return t.Format(time.DateOnly)
	}
	return t.Format("2006-01-02T15:04:05")
}
