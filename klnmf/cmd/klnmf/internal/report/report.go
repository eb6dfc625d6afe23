// Package report writes what the command found as one self-contained HTML page,
// with no scripts.
package report

import (
	_ "embed"
	"html/template"
	"io"

	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/internal/plot"
)

// A Page is a title, a list of facts and sections of charts.
type Page struct {
	Title    string
	Facts    []Fact
	Sections []Section
}

// A Fact is a named figure.
type Fact struct{ Name, Value string }

// A Section is a heading, a note on how to read its figures, and the figures.
type Section struct {
	Title, Note string
	Figures     []Figure
}

// A Figure is a row of charts that stay together. Figures flow like words.
type Figure []plot.Chart

//go:embed page.html
var pageTemplate string

// Write writes the page to w.
func (p Page) Write(w io.Writer) error {
	page := template.Must(template.New("page").Funcs(template.FuncMap{
		"inert": inert.Text,
		// Package plot escapes its own text.
		"svg": func(f Figure) template.HTML { return template.HTML(plot.Grid(len(f), f...)) },
	}).Parse(pageTemplate))
	return page.Execute(w, p)
}
