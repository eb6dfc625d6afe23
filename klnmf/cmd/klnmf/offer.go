package main

import (
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat"
)

// An offer is a catalogue as attribute puts it before some counts: the right way up, with the components
// that the user wants, and with a place for each column of the counts.
type offer struct {
	catalogue
	places []int32 // by column of the counts: the catalogue's, or align.Unknown
	summed int     // how many of those go to a broader type of mutation
}

// newOffer turns the catalogue the way that matches more of the columns of x.
func newOffer(c *cli.Console, k catalogue, path string, x input) (offer, error) {
	var best offer
	for _, way := range []catalogue{k, k.turned()} {
		if way.labels == nil || x.colLabels == nil {
			continue
		}
		o, err := matchLabels(way, x.colLabels)
		if err != nil {
			if _, own := align.NewIndex(x.colLabels).Find(x.colLabels); own != nil {
				return o, fmt.Errorf("%s: %w", x.name, own)
			}
			return o, fmt.Errorf("%s: %w", path, err)
		}
		if o.matched() > best.matched() {
			best = o
		}
	}
	rows, cols := k.values.Dims()
	switch {
	case best.matched() > 0:
		c.Notef("matched %s by label", cli.Plural(best.matched(), "column"))
	case x.colLabels != nil && k.labels != nil && k.names != nil:
		return best, fmt.Errorf("%s: %s", path, explainMismatch(k, x.colLabels))
	case cols == x.Cols || rows == x.Cols:
		c.Notef("matched %s by position", cli.Plural(x.Cols, "column"))
		if cols != x.Cols {
			k = k.turned()
		}
		k.labels = x.colLabels
		best = offer{catalogue: k, places: align.Identity(x.Cols)}
	default:
		return best, fmt.Errorf("%s: it is %d × %d, and the counts have %s (see -transpose)", path, rows, cols, cli.Plural(x.Cols, "column"))
	}
	if best.summed > 0 {
		c.Notef("counted %s under the catalogue's types of mutation, whose context is shorter or whose strand is the other", cli.Plural(best.summed, "column"))
	}
	components, _ := best.values.Dims()
	best.names = orNumbers(best.names, components)
	return best, nil
}

func matchLabels(k catalogue, labels []string) (offer, error) {
	match, err := align.Labels(labels, k.labels)
	if err != nil {
		return offer{}, err
	}
	o, index := offer{catalogue: k, places: match.Places()}, align.NewIndex(k.labels)
	for j, place := range o.places {
		if place == align.Unknown {
			if o.places[j] = index.FindBroader(labels[j]); o.places[j] != align.Unknown {
				o.summed++
			}
		}
	}
	return o, nil
}

func (o offer) matched() (n int) {
	for _, place := range o.places {
		if place != align.Unknown {
			n++
		}
	}
	return n
}

// explainMismatch says why no label of the catalogue is one of the counts'.
func explainMismatch(k catalogue, labels []string) string {
	for _, theirs := range slices.Concat(k.labels, k.names) {
		if strings.EqualFold(theirs, labels[0]) {
			return fmt.Sprintf("it has %q where the counts have %q, and labels must agree in case", theirs, labels[0])
		}
	}
	return fmt.Sprintf("it has %q and %q where the counts have %q (see -transpose)", k.labels[0], k.names[0], labels[0])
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
	for k, name := range o.names {
		if (only == nil || wanted[k]) && !unwanted[k] {
			names, values = append(names, name), append(values, o.values.Row(k)...)
		}
	}
	if names == nil {
		return cli.Usagef("-without leaves no component")
	}
	o.names, o.values = names, mat.NewDense(len(names), len(values)/len(names), values)
	return nil
}

// named marks the components that a flag lists, by name or by a pattern such as SBS7*.
func (o *offer) named(flag string, patterns []string) ([]bool, error) {
	marked := make([]bool, len(o.names))
	for _, pattern := range patterns {
		found := false
		for k, name := range o.names {
			if matches, _ := path.Match(pattern, name); matches || name == pattern {
				marked[k], found = true, true
			}
		}
		if !found {
			return nil, cli.Usagef("%s: the catalogue has no component %q; its first is %q", flag, pattern, o.names[0])
		}
	}
	return marked, nil
}

// lineUp returns the counts and the catalogue over the columns that both can have, and says what that
// leaves out. Counts that list only the columns which they use can have any of the catalogue's.
func (o offer) lineUp(c *cli.Console, counts mat.Matrix[float64], x input) (*mat.CSR[float64], *mat.Dense[float64], error) {
	components, cols := o.values.Dims()
	has := slices.Repeat([]bool{x.partial}, cols)
	for _, place := range o.places {
		if place != align.Unknown {
			has[place] = true
		}
	}
	if lacking := slices.Index(has, false); lacking >= 0 {
		c.Warnf("left out %s of the catalogue that the counts lack, such as %q", cli.Plural(count(has, false), "column"), o.labels[lacking])
	}
	kept, width := slices.Repeat([]int32{align.Unknown}, cols), 0 // by column of the catalogue: its new place
	for j, sum := range o.values.ColSums() {
		if has[j] && sum > 0 {
			kept[j] = int32(width)
			width++
		}
	}
	if width == 0 {
		return nil, nil, fmt.Errorf("%s: no component on offer reaches any of its columns", x.name)
	}
	known := mat.NewDense[float64](components, width, nil)
	for k := range components {
		for j, v := range o.values.Row(k) {
			if kept[j] != align.Unknown {
				known.Set(k, int(kept[j]), v)
			}
		}
	}

	rowPtr, index, values := []int{0}, []int32{}, []float64{}
	lost, total := make([]float64, x.Cols), 0.0
	for i := range x.Rows {
		columns, row := entry.Row(counts, i)
		for k, v := range row {
			j := entry.Column(columns, k)
			if place := o.places[j]; place != align.Unknown && kept[place] != align.Unknown {
				index, values = append(index, kept[place]), append(values, v)
			} else if v > 0 {
				lost[j] += v
			}
			if !math.IsNaN(v) {
				total += v
			}
		}
		rowPtr = append(rowPtr, len(index))
	}
	if most := slices.Max(lost); most > 0 {
		c.Warnf("left out %.3g%% of the counts, in %s that no component reaches, such as %s",
			100*kernel.Sum(lost)/total, cli.Plural(len(lost)-count(lost, 0), "column"), position(x.colLabels, slices.Index(lost, most)))
	}
	index, values = csr.Tidy(rowPtr, index, values)
	lined, err := mat.NewCSR(x.Rows, width, rowPtr, index, values)
	return lined, known, err
}

func count[V comparable](list []V, value V) (n int) {
	for _, v := range list {
		if v == value {
			n++
		}
	}
	return n
}
