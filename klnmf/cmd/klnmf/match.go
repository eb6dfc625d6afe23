package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/cluster"
	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/mat"
)

// A match is the closest known component to one of a model's.
type match struct {
	Component int     `json:"component"`
	Name      string  `json:"name,omitempty"`
	Match     string  `json:"match"`
	Cosine    float64 `json:"cosine"`
}

// showMatches compares the model's components with those in a catalogue.
func showMatches(c *cli.Console, model *klnmf.Model[float64], file sideFile, asJSON bool) error {
	table, err := readCatalogue(c, file)
	if err != nil {
		return fmt.Errorf("-match: %w", err)
	}
	own, known, names, err := lineUp(c, model, table)
	if err != nil {
		return fmt.Errorf("%s: %w", file.path, err)
	}
	rank, _ := own.Dims()
	count, _ := known.Dims()
	matches := make([]match, rank)
	for l, component := range report.Digest(model, 1) {
		matches[l] = match{Component: component.Number, Name: component.Name, Cosine: -1}
		for k := range count {
			if cos := cluster.Cosine(own.Row(l), known.Row(k)); cos > matches[l].Cosine {
				matches[l].Cosine, matches[l].Match = cos, strconv.Itoa(k+1)
				if names != nil {
					matches[l].Match = names[k]
				}
			}
		}
		if !asJSON {
			c.Printf("%-12s %.3f  %s\n", inert.Text(component.Title()), matches[l].Cosine, inert.Text(matches[l].Match))
		}
	}
	if asJSON {
		return c.PrintJSON(map[string]any{"matches": matches})
	}
	return nil
}

// lineUp returns the model's components and the known ones as rows over the same axis.
// Labels decide which factor that is, and which way round the catalogue is.
func lineUp(c *cli.Console, model *klnmf.Model[float64], k catalogue) (own, known *mat.Dense[float64], names []string, err error) {
	labels := model.Options()
	if labels.ColLabels == nil && labels.RowLabels == nil || k.labels == nil && k.names == nil || labels.ColLabels == nil && k.names == nil {
		_, have := k.values.Dims()
		if _, want, _ := model.Dims(); have != want {
			return nil, nil, nil, fmt.Errorf("it has %s and the model has %d", cli.Plural(have, "column"), want)
		}
		c.Notef("matched %s by position", cli.Plural(have, "column"))
		return model.H(), k.values, k.names, nil
	}
	var misses []*align.Match
	for _, side := range []struct {
		factor *mat.Dense[float64]
		labels []string
	}{{model.H(), labels.ColLabels}, {model.W().Transpose(), labels.RowLabels}} {
		for _, way := range []catalogue{k, k.turned()} {
			switch m, err := align.Labels(way.labels, side.labels); {
			case err != nil || side.labels == nil || way.labels == nil:
			case len(m.Absent) == 0:
				if len(m.Unknown) > 0 {
					c.Notef("left out %s of the catalogue that the model lacks, such as %q", cli.Plural(len(m.Unknown), "label"), m.Unknown[0])
				}
				return side.factor, m.Dense(way.values), way.names, nil
			default:
				misses = append(misses, m)
			}
		}
	}
	return nil, nil, nil, fmt.Errorf("neither its rows nor its columns have all the labels of the model's columns, or of its rows%s", nearestMiss(misses))
}

// nearestMiss shows a label from each side of the pairing that shares the most, or else whose
// sides are most alike in length.
func nearestMiss(misses []*align.Match) string {
	if len(misses) == 0 {
		return ""
	}
	excess := func(m *align.Match) int { return max(len(m.Absent)-len(m.Unknown), len(m.Unknown)-len(m.Absent)) }
	m := slices.MinFunc(misses, func(a, b *align.Match) int { return cmp.Or(b.Shared()-a.Shared(), excess(a)-excess(b)) })
	if len(m.Unknown) == 0 {
		return fmt.Sprintf("; it lacks %q", m.Absent[0])
	}
	return fmt.Sprintf("; it lacks %q, and has others, such as %q", m.Absent[0], m.Unknown[0])
}
