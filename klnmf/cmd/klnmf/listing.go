package main

import (
	"fmt"
	"strings"

	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
)

const (
	defaultTop = 8
	maxLabel   = 60 // characters on a terminal
	jsonUsage  = "print the result as one JSON object"
)

// listingFlags say how to print components.
type listingFlags struct {
	json             bool
	top              int
	rowNoun, colNoun string
}

func (l *listingFlags) declare(f *flagSet) {
	l.top, l.rowNoun, l.colNoun = defaultTop, "rows", "columns"
	g := f.group(outputGroup)
	g.BoolVar(&l.json, "json", false, jsonUsage)
	g.Func("top", fmt.Sprintf("list the `K` largest of each ranking (default %d)", defaultTop), into(&l.top, parseCount))
}

func (l *listingFlags) printComponents(c *console, components []report.Component) {
	width := max(len(l.rowNoun), len(l.colNoun))
	c.printf("\n")
	for _, component := range components {
		c.printf("%3d %5.1f%%  %-*s  %s\n", component.Number, 100*component.Share, width, l.colNoun, names(component.Cols))
		c.printf("%10s  %-*s  %s\n", "", width, l.rowNoun, names(component.Rows))
	}
}

func names(entries []report.Entry) string {
	names := make([]string, len(entries))
	for k, e := range entries {
		names[k] = inert.Clip(e.Name(), maxLabel)
	}
	return strings.Join(names, ", ")
}
