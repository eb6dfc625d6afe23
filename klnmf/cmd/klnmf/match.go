package main

import (
	"strconv"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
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
func showMatches(c *cli.Console, v output.View[float64], table input.Catalogue, path string, asJSON bool) error {
	own, known, err := lineUp(c, v, table, path)
	if err != nil {
		return err
	}
	count, _ := known.Values.Dims()
	names := orNumbers(known.Names, count)
	var matches []match
	for l, component := range digest(v, 1) {
		best := match{Component: component.Number, Name: component.Name, Cosine: -1}
		for k, name := range names {
			if cos := align.Cosine(own.Row(l), known.Values.Row(k)); cos > best.Cosine {
				best.Cosine, best.Match = cos, name
			}
		}
		if matches = append(matches, best); !asJSON {
			c.Printf("%-12s %.3f  %s\n", inert.Text(component.Title()), best.Cosine, inert.Text(best.Match))
		}
	}
	if asJSON {
		return c.PrintJSON(map[string]any{"matches": matches})
	}
	return nil
}

// lineUp returns the model's components and the known ones as rows over the same axis.
// Labels decide which factor that is, and which way round the catalogue is.
func lineUp(c *cli.Console, v output.View[float64], k input.Catalogue, path string) (own *mat.Dense[float64], _ input.Catalogue, err error) {
	rows, _ := v.W.Dims()
	cols, ways := input.ColumnsOf(v.Model, "the model"), k.Ways(path)
	sides := [2]align.Axis{cols, {Name: "the model", Noun: "row", Labels: v.Model.Options().RowLabels, Len: rows}}
	var pairs [][2]align.Axis
	var choices [][2]int // the side and the way of each
	for side, ours := range sides {
		for way, theirs := range ways {
			if ours.Labels != nil && theirs.Labels != nil {
				pairs, choices = append(pairs, [2]align.Axis{ours, theirs}), append(choices, [2]int{side, way})
			}
		}
	}
	if pairs == nil || cols.Labels == nil && k.Names == nil { // then only the columns can be meant, by position
		ways[0].Labels = nil
		pairs, choices = append(pairs, [2]align.Axis{cols, ways[0]}), append(choices, [2]int{})
	}
	found, best, err := align.Best(pairs, align.DropUnknown)
	if err != nil {
		return nil, k, err
	}
	if found.ByPosition {
		c.Notef("%v", found)
	}
	if found.Unknown != nil {
		c.Notef("left out %s of the catalogue that the model lacks, such as %q", cli.Plural(len(found.Unknown), "label"), found.Unknown[0])
	}
	own, k = v.H, k.Facing(choices[best][1])
	if choices[best][0] == 1 {
		own = v.W.Transpose()
	}
	k.Values = found.Dense(k.Values)
	return own, k, nil
}

// orNumbers returns the labels, or else n numbers from 1.
func orNumbers(labels []string, n int) []string {
	for k := len(labels); k < n; k++ {
		labels = append(labels, strconv.Itoa(k+1))
	}
	return labels
}
