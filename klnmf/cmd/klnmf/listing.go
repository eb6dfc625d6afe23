package main

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
)

const (
	defaultTop = 8
	maxLabel   = 60 // characters on a terminal
	jsonUsage  = "print the result as one JSON object"
)

// listingFlags say how to print components.
type listingFlags struct {
	largest          bool
	json             bool
	top              int
	rowNoun, colNoun string
}

func (l *listingFlags) declare(f *cli.FlagSet) {
	l.top, l.rowNoun, l.colNoun = defaultTop, "rows", "columns"
	g := f.Group(outputGroup)
	g.BoolVar(&l.json, "json", false, jsonUsage)
	g.BoolVar(&l.largest, "largest", false, "describe components by their largest rows and columns, not their most distinctive")
	g.Func("top", fmt.Sprintf("list the `K` largest of each ranking (default %d)", defaultTop), cli.Into(&l.top, cli.ParseCount))
}

// print writes a summary as JSON, or else its facts and components.
func (l *listingFlags) print(c *cli.Console, summary any, facts []report.Fact, components []report.Component) error {
	if l.json {
		return c.PrintJSON(summary)
	}
	for _, fact := range facts {
		c.Printf("%-15s %s\n", fact.Name, fact.Value)
	}
	l.printComponents(c, components)
	return nil
}

func (l *listingFlags) printComponents(c *cli.Console, components []report.Component) {
	width := max(len(l.rowNoun), len(l.colNoun))
	titles := 3
	for _, component := range components {
		titles = max(titles, utf8.RuneCountInString(inert.Clip(component.Name, maxLabel)))
		if component.Standing() != "" {
			titles = max(titles, len("stability -0.00")-len(" 100.0%"))
		}
	}
	c.Printf("\n")
	for _, component := range components {
		rows, cols := component.Shown(l.largest)
		stability := component.Standing()
		head := fmt.Sprintf("%*s %5.1f%%", titles, inert.Clip(component.Title(), maxLabel), 100*component.Share)
		c.Printf("%s  %-*s  %s\n", head, width, l.colNoun, names(cols))
		if len(rows) > 0 || stability != "" {
			c.Printf("%*s  %-*s  %s\n", titles+7, stability, width, l.rowNoun, names(rows))
		}
	}
}

func names(entries []report.Entry) string {
	names := make([]string, len(entries))
	for k, e := range entries {
		names[k] = inert.Clip(e.Name(), maxLabel)
	}
	return strings.Join(names, ", ")
}
