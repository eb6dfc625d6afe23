package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/align"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// A match is the closest known component to one of a model's.
type match struct {
	Component int     `json:"component"`
	Name      string  `json:"name,omitempty"`
	Match     string  `json:"match"`
	Cosine    float64 `json:"cosine"`
}

// showMatches compares the model's components with those in the catalogue at path.
func showMatches(c *console, model *klnmf.Model[float64], path string, asJSON bool) error {
	t, err := matio.ReadFile[float64](path, matio.Options{NonNegative: true})
	if err != nil {
		_, err = withoutOptions(err, path)
		return fmt.Errorf("-match: %w", err)
	}
	warnOfReading(c, t.Source, path)
	own, known, names, err := lineUp(c, model, t)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	rank, _ := own.Dims()
	count, _ := known.Dims()
	matches := make([]match, rank)
	for l, component := range report.Digest(model, 1) {
		matches[l] = match{Component: component.Number, Name: component.Name, Cosine: -1}
		for k := range count {
			if cos := cosine(own.Row(l), known.Row(k)); cos > matches[l].Cosine {
				matches[l].Cosine, matches[l].Match = cos, strconv.Itoa(k+1)
				if names != nil {
					matches[l].Match = names[k]
				}
			}
		}
		if !asJSON {
			c.printf("%-12s %.3f  %s\n", inert.Text(component.Title()), matches[l].Cosine, inert.Text(matches[l].Match))
		}
	}
	if asJSON {
		return c.printJSON(map[string]any{"matches": matches})
	}
	return nil
}

// lineUp returns the model's components and the known ones as rows over the same axis.
// Labels decide which factor that is, and which way round the catalogue is.
func lineUp(c *console, model *klnmf.Model[float64], t *matio.Table[float64]) (own, known *mat.Dense[float64], names []string, err error) {
	if rows, cols := t.Matrix.Dims(); float64(rows)*float64(cols) > mostDenseCells {
		return nil, nil, nil, fmt.Errorf("%d × %d is too large for a catalogue", rows, cols)
	}
	table, labels := asDense(t.Matrix), model.Options()
	if labels.ColLabels == nil && labels.RowLabels == nil || t.ColLabels == nil && t.RowLabels == nil || labels.ColLabels == nil && t.RowLabels == nil {
		_, have := table.Dims()
		if _, want, _ := model.Dims(); have != want {
			return nil, nil, nil, fmt.Errorf("it has %s and the model has %d", plural(have, "column"), want)
		}
		c.notef("matched %s by position", plural(have, "column"))
		return model.H(), table, t.RowLabels, nil
	}
	var misses []*align.Match
	for _, side := range []struct {
		factor *mat.Dense[float64]
		labels []string
	}{{model.H(), labels.ColLabels}, {model.W().Transpose(), labels.RowLabels}} {
		for _, way := range []struct {
			table         *mat.Dense[float64]
			names, labels []string
		}{{table, t.RowLabels, t.ColLabels}, {table.Transpose(), t.ColLabels, t.RowLabels}} {
			switch m, err := align.Labels(way.labels, side.labels); {
			case err != nil || side.labels == nil || way.labels == nil:
			case len(m.Absent) == 0:
				if len(m.Unknown) > 0 {
					c.notef("left out %s of the catalogue that the model lacks, such as %q", plural(len(m.Unknown), "label"), m.Unknown[0])
				}
				return side.factor, m.Dense(way.table), way.names, nil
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

// mostDenseCells limits a table of components, which may be stored as sparse.
const mostDenseCells = 1 << 28

func asDense(m mat.Matrix[float64]) *mat.Dense[float64] {
	if sparse, ok := m.(*mat.CSR[float64]); ok {
		return sparse.Dense()
	}
	return m.(*mat.Dense[float64])
}

// cosine is 0 if either is zero.
func cosine(x, y []float64) float64 {
	var xy, xx, yy float64
	a, b := cmp.Or(slices.Max(x), 1), cmp.Or(slices.Max(y), 1)
	for k := range x {
		u, v := x[k]/a, y[k]/b
		xy, xx, yy = xy+u*v, xx+u*u, yy+v*v
	}
	return xy / cmp.Or(math.Sqrt(xx*yy), 1)
}
