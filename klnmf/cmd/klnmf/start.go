package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat"
)

// startFlags give a fit its start, and say what part of it is fixed.
type startFlags struct {
	from string
	w, h startFactor
}

// A startFactor is the user's W or H.
type startFactor struct {
	letter string // as in the names of its flags
	along  string // the side of X that it spans
	sideFile
	fixAll bool
	fix    []int // from 1

	values             *mat.Dense[float64] // a row for each component, or nil
	components, labels []string            // of its rows and its columns
}

func (s *startFlags) declare(f *cli.FlagSet) {
	s.declareH(f)
	g := f.Group(startGroup)
	g.Func("from", "continue from `MODEL`, a model file or an -out folder", cli.Into(&s.from, cli.ParseText))
	s.w.declare(g, "w0", "start W (rows × rank) from `FILE`")
	g.Func("fix-w", "keep the given W in the components of `LIST`", s.w.parseFix)
}

func (s *startFlags) declareH(f *cli.FlagSet) {
	s.w, s.h = startFactor{letter: "w", along: "row"}, startFactor{letter: "h", along: "column"}
	g := f.Group(startGroup)
	s.h.declare(g, "h0", "start H (rank × columns) from `FILE`")
	g.Func("fix-h", "keep the given H in the components of `LIST`, such as 1-3,5 or all", s.h.parseFix)
}

func (s *startFactor) parseFix(list string) (err error) {
	s.fixAll = list == "all"
	if !s.fixAll {
		s.fix, err = cli.ParseList(list)
	}
	return err
}

// takeModel makes the model's factors the start.
func (s *startFlags) takeModel(model *klnmf.Model[float64]) {
	labels := model.Options()
	s.h.path, s.h.values, s.h.labels, s.h.components = s.from, model.H(), labels.ColLabels, labels.ComponentNames
	if rows, _, _ := model.Dims(); rows > 0 && !slices.Equal(labels.RowLabels, []string{averageRow}) { // a dictionary has no W
		s.w.path, s.w.values, s.w.labels = s.from, model.W().Transpose(), labels.RowLabels
	}
}

// givesRank reports whether the start can stand in for -rank.
func (s *startFlags) givesRank() bool { return s.from != "" || s.w.path != "" || s.h.path != "" }

// apply gives the job its start, the names of its components, and its rank if it has none.
func (s *startFlags) apply(c *cli.Console, x input, job *fitJob) error {
	if err := s.w.load(c, x.Rows, x.rowLabels, job.rank); err != nil {
		return err
	}
	if err := s.h.load(c, x.Cols, x.colLabels, job.rank); err != nil {
		return err
	}
	job.rank = cmp.Or(job.rank, max(s.w.count(), s.h.count()))
	if err := s.fill(&job.opts, job.rank); err != nil {
		return err
	}
	for _, given := range [][]string{s.w.components, s.h.components} {
		for l, name := range given {
			if name != "" && name != strconv.Itoa(l+1) {
				job.names = append(job.names, make([]string, job.rank-len(job.names))...)
				job.names[l] = name
			}
		}
	}
	return nil
}

func (s *startFactor) count() (components int) {
	if s.values != nil {
		components, _ = s.values.Dims()
	}
	return components
}

func (s *startFlags) fill(opts *klnmf.Options, rank int) (err error) {
	if a, b := s.w.components, s.h.components; !slices.Equal(a, b) && slices.Equal(sorted(a), sorted(b)) {
		return fmt.Errorf("%s and %s list their components in different orders", s.w.path, s.h.path)
	}
	if s.w.values != nil {
		opts.W0 = s.w.values.Transpose()
	}
	if s.h.values != nil {
		opts.H0 = s.h.values
	}
	if opts.FixW, err = s.w.fixed(rank); err != nil {
		return err
	}
	opts.FixH, err = s.h.fixed(rank)
	return err
}

func sorted(labels []string) []string { return slices.Sorted(slices.Values(labels)) }

// load reads the factor, unless a model gave it, and orders it like the n rows
// or columns of X that have the given labels. A rank of 0 is not known yet.
func (s *startFactor) load(c *cli.Console, n int, labels []string, rank int) error {
	if s.path == "" {
		return nil
	}
	if s.values == nil {
		if err := s.readValues(c, n, rank); err != nil {
			return fmt.Errorf("-%s0: %w", s.letter, err)
		}
	}
	if s.labels == nil || labels == nil {
		if _, length := s.values.Dims(); length != n {
			return s.wrongLength(length, n)
		}
		if s.labels != nil || labels != nil {
			c.Notef("matched the %ss of %s by position, as only one side has labels", s.along, s.path)
		}
		return nil
	}
	switch match, err := align.Labels(s.labels, labels); {
	case err != nil:
		return fmt.Errorf("%s: %w", s.path, err)
	case len(match.Absent) > 0 && len(match.Unknown) > 0:
		return fmt.Errorf("%s lacks %s of the data, such as %q, and has others, such as %q",
			s.path, cli.Plural(len(match.Absent), s.along), match.Absent[0], match.Unknown[0])
	case len(match.Absent) > 0:
		return fmt.Errorf("%s lacks %s of the data, such as %q", s.path, cli.Plural(len(match.Absent), s.along), match.Absent[0])
	case len(match.Unknown) > 0:
		return fmt.Errorf("the data lacks %s of %s, such as %q", cli.Plural(len(match.Unknown), s.along), s.path, match.Unknown[0])
	default:
		s.values = match.Dense(s.values)
		return nil
	}
}

func (s *startFactor) readValues(c *cli.Console, n, rank int) error {
	t, err := s.read(c, s.letter == "w")
	if err != nil {
		return err
	}
	components, length := t.Matrix.Dims()
	c.Notef("read %s: %s over %s (%v)", s.path, cli.Plural(components, "component"), cli.Plural(length, s.along), t.Source)
	// The shape is checked before a sparse file is made dense.
	if length != n {
		return s.wrongLength(length, n)
	}
	if rank > 0 && components > rank {
		return s.wrongRank(components, rank)
	}
	known, err := catalogueOf(t, s.path)
	s.values, s.components, s.labels = known.values, known.names, known.labels
	return err
}

// fixed returns the components to hold, counted from 0.
func (s *startFactor) fixed(rank int) (fixed []int, err error) {
	if s.values == nil {
		if s.fixAll || s.fix != nil {
			return nil, cli.Usagef("-fix-%[1]s needs -%[1]s0 or -from", s.letter)
		}
		return nil, nil
	}
	given := s.count()
	for l := range given {
		if s.fixAll || slices.Contains(s.fix, l+1) {
			fixed = append(fixed, l)
		}
	}
	switch {
	case !s.fixAll && len(fixed) < len(s.fix):
		return nil, cli.Usagef("-fix-%s: %s has no component %d", s.letter, s.path, slices.Max(s.fix))
	case given > rank, given < rank && len(fixed) < given:
		return nil, s.wrongRank(given, rank)
	}
	return fixed, nil
}

func (s *startFactor) wrongLength(length, n int) error {
	return fmt.Errorf("%s has %s and the data has %d", s.path, cli.Plural(length, s.along), n)
}

func (s *startFactor) wrongRank(components, rank int) error {
	err := fmt.Errorf("%s has %s and -rank is %d", s.path, cli.Plural(components, "component"), rank)
	if components < rank {
		return fmt.Errorf("%w; free components can be added only with -fix-%s all", err, s.letter)
	}
	return err
}
