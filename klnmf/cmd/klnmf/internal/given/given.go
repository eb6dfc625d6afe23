// Package given reads the start that a user gives a fit, from tables or from a model.
package given

import (
	"cmp"
	"flag"
	"fmt"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/mat"
)

// Flags give a fit its start, and say what part of it is fixed.
type Flags struct {
	From string // a model
	w, h factor
}

// Declare adds all the flags to a group.
func (s *Flags) Declare(g *flag.FlagSet) {
	s.DeclareH(g)
	g.Func("from", "continue from `MODEL`, a model file or an -out folder", cli.Into(&s.From, cli.ParseText))
	s.w.Declare(g, "w0", "start W (rows × rank) from `FILE`")
	g.Func("fix-w", "keep the given W in the components of `LIST`", s.w.parseFix)
}

// DeclareH adds those for H alone.
func (s *Flags) DeclareH(g *flag.FlagSet) {
	s.w.letter, s.h.letter = "w", "h"
	s.h.Declare(g, "h0", "start H (rank × columns) from `FILE`")
	g.Func("fix-h", "keep the given H in the components of `LIST`, such as 1-3,5 or all", s.h.parseFix)
}

// GivesRank reports whether the start can stand in for -rank.
func (s *Flags) GivesRank() bool { return s.From != "" || s.w.Path != "" || s.h.Path != "" }

// FixesH reports whether the flags hold a component of H, counted from 0.
func (s *Flags) FixesH(l int) bool { return s.h.fixes(l) }

// TakeModel makes the model's factors the start.
func (s *Flags) TakeModel(model *klnmf.Model[float64]) {
	opts := model.Options()
	s.h.Path, s.h.Catalogue = s.From, input.Catalogue{Values: model.H(), Names: opts.ComponentNames, Labels: opts.ColLabels}
	if rows, _, _ := model.Dims(); rows > 0 && !opts.AverageW {
		s.w.Path, s.w.Catalogue = s.From, input.Catalogue{Values: model.W().Transpose(), Labels: opts.RowLabels}
	}
}

// A Start is what the flags come to, beside the options that they set.
type Start struct {
	Rank  int
	Names []string // of the components, or nil
	h     *mat.Dense[float64]
}

// Apply reads the start, lines it up with x, and sets it in opts. A rank of 0 leaves that to the start.
func (s *Flags) Apply(c *cli.Console, x input.Data, rank int, opts *klnmf.Options) (start Start, err error) {
	rows := align.Axis{Name: "the data", Noun: "row", Labels: x.RowLabels, Len: x.Rows}
	cols := align.Axis{Name: "the data", Noun: "column", Labels: x.ColLabels, Len: x.Cols}
	if err := s.w.load(c, rows); err != nil {
		return start, err
	}
	if err := s.h.load(c, cols); err != nil {
		return start, err
	}
	if a, b := s.w.Names, s.h.Names; !slices.Equal(a, b) && slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b))) {
		return start, fmt.Errorf("%s and %s list their components in different orders", s.w.Path, s.h.Path)
	}
	start = Start{Rank: cmp.Or(rank, max(s.w.count(), s.h.count())), h: s.h.Values}
	if opts.FixW, err = s.w.fixed(start.Rank); err != nil {
		return start, err
	}
	if opts.FixH, err = s.h.fixed(start.Rank); err != nil {
		return start, err
	}
	if s.w.Values != nil {
		opts.W0 = s.w.Values.Transpose()
	}
	if s.h.Values != nil {
		opts.H0 = s.h.Values
	}
	for _, names := range [][]string{s.w.Names, s.h.Names} {
		for l, name := range names {
			if name != "" && name != strconv.Itoa(l+1) {
				start.Names = append(start.Names, make([]string, start.Rank-len(start.Names))...)
				start.Names[l] = name
			}
		}
	}
	return start, nil
}

// FittingNames returns the start's names, without those of the given components that h has taken from their shapes.
func FittingNames[T mat.Float](start Start, h *mat.Dense[T]) []string {
	if start.h == nil || start.Names == nil {
		return start.Names
	}
	given, _ := start.h.Dims()
	shapes := make([][]float64, given)
	for l := range shapes {
		shapes[l] = start.h.Row(l)
	}
	return append(align.FittingNames(start.Names[:given], shapes, h), start.Names[given:]...)
}
