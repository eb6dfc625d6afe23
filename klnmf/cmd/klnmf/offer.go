package main

import (
	"fmt"
	"path"
	"slices"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/mat"
)

// An offer is a catalogue as attribute puts it before some counts: the right way up, with the components
// that the user wants, and with a place for each column of the counts.
type offer struct {
	input.Catalogue
	columns *align.Match
}

// newOffer turns the catalogue the way that matches more of the columns of x.
func newOffer(c *cli.Console, k input.Catalogue, path string, x input.Data) (offer, error) {
	counts, ways := x.Columns(), k.Ways(path)
	counts.Partial = false // it must share a column all the same
	pairs := [][2]align.Axis{{ways[0], counts}, {ways[1], counts}}
	if k.Labels == nil || k.Names == nil { // the labels that it has may be of either side, so they rule nothing out
		counts.Labels = nil
		pairs = slices.Insert(pairs, 0, [2]align.Axis{ways[0], counts}, [2]align.Axis{ways[1], counts})
	}
	match, best, err := align.Best(pairs, align.DropUnknown|align.AllowAbsent|align.Broaden)
	if err != nil {
		return offer{}, err
	}
	c.Notef("%v", match)
	if match.Broadened > 0 {
		c.Notef("counted %s under the catalogue's types of mutation, whose context is shorter or whose strand is the other", cli.Plural(match.Broadened, "column"))
	}
	k = k.Facing(best % 2)
	components, _ := k.Values.Dims()
	k.Names = orNumbers(k.Names, components)
	return offer{k, match}, nil
}

// narrow keeps the components that -only names, if it names any, less those that -without does.
func (o *offer) narrow(only, without []string) error {
	wanted, err := o.named("-only", only)
	if err != nil {
		return err
	}
	unwanted, err := o.named("-without", without)
	if err != nil {
		return err
	}
	var names []string
	var values []float64
	for k, name := range o.Names {
		if (only == nil || wanted[k]) && !unwanted[k] {
			names, values = append(names, name), append(values, o.Values.Row(k)...)
		}
	}
	if names == nil {
		return cli.Usagef("-without leaves no component")
	}
	o.Names, o.Values = names, mat.NewDense(len(names), len(values)/len(names), values)
	return nil
}

// named marks the components that a flag lists, by name or by a pattern such as SBS7*.
func (o *offer) named(flag string, patterns []string) ([]bool, error) {
	marked := make([]bool, len(o.Names))
	for _, pattern := range patterns {
		found := false
		for k, name := range o.Names {
			if matches, _ := path.Match(pattern, name); matches || name == pattern {
				marked[k], found = true, true
			}
		}
		if !found {
			return nil, cli.Usagef("%s: the catalogue has no component %q; its first is %q", flag, pattern, o.Names[0])
		}
	}
	return marked, nil
}

// lineUp returns the counts and the catalogue over the columns that both can have, and says what that
// leaves out. Counts that list only the columns which they use can have any of the catalogue's.
func (o offer) lineUp(c *cli.Console, counts mat.Matrix[float64], x input.Data) (*mat.CSR[float64], *mat.Dense[float64], error) {
	sums := o.Values.ColSums()
	keep := make([]bool, len(sums))
	for j, sum := range sums {
		keep[j] = sum > 0
	}
	if lacking := align.Others(o.columns.Places, len(sums)); lacking != nil && !x.Partial {
		c.Warnf("left out %s of the catalogue that the counts lack, such as %q", cli.Plural(len(lacking), "column"), o.Labels[lacking[0]])
		for _, j := range lacking {
			keep[j] = false
		}
	}
	if !slices.Contains(keep, true) {
		return nil, nil, fmt.Errorf("%s: no component on offer reaches any of its columns", x.Name)
	}
	known := o.columns.Narrow(keep).Dense(o.Values)
	o.warnOfLost(c, counts, x)
	lined, err := o.columns.Sparse(counts)
	return lined, known, err
}

// warnOfLost says how much of the counts is in columns that have no place.
func (o offer) warnOfLost(c *cli.Console, counts mat.Matrix[float64], x input.Data) {
	byColumn := make([]float64, x.Cols)
	var lost, total float64
	columns := 0
	for i := range x.Rows {
		index, values := entry.Row(counts, i)
		for k, v := range values {
			if !(v > 0) {
				continue
			}
			total += v
			if j := entry.Column(index, k); o.columns.Places[j] == align.Unknown {
				if byColumn[j] == 0 {
					columns++
				}
				byColumn[j] += v
				lost += v
			}
		}
	}
	if lost > 0 {
		c.Warnf("left out %.3g%% of the counts, in %s that no component reaches, such as %s",
			100*lost/total, cli.Plural(columns, "column"), input.Position(x.ColLabels, slices.Index(byColumn, slices.Max(byColumn))))
	}
}
