package given

import (
	"fmt"
	"slices"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/mat"
)

// A factor is the user's W or H.
type factor struct {
	input.SideFile
	input.Catalogue        // with a row for each component, once there are values
	letter          string // as in the names of its flags
	fixAll          bool
	fix             []int // from 1
}

func (s *factor) parseFix(list string) (err error) {
	s.fixAll = list == "all"
	if !s.fixAll {
		s.fix, err = cli.ParseList(list)
	}
	return err
}

func (s *factor) fixes(l int) bool { return s.fixAll || slices.Contains(s.fix, l+1) }

func (s *factor) count() (components int) {
	if s.Values != nil {
		components, _ = s.Values.Dims()
	}
	return components
}

// load reads the factor, unless a model gave it, and orders it like the data's rows or columns.
func (s *factor) load(c *cli.Console, data align.Axis) (err error) {
	if s.Path == "" {
		return nil
	}
	if s.Values == nil {
		if s.Catalogue, err = s.ReadTable(c); err != nil {
			return fmt.Errorf("-%s0: %w", s.letter, err)
		}
		if s.letter == "w" { // whose components are its columns
			s.Catalogue = s.Facing(1)
		}
	}
	s.Values, err = LineUp(c, s.Catalogue, s.Path, data)
	return err
}

// LineUp returns the components along the data's rows or columns, which must be just those that they have.
func LineUp(c *cli.Console, k input.Catalogue, path string, data align.Axis) (*mat.Dense[float64], error) {
	match, err := data.Match(k.Ways(path)[0], 0)
	if err != nil {
		return nil, err
	}
	if match.ByPosition && (k.Labels != nil || data.Labels != nil) {
		c.Notef("%s: %v, as only one side has labels", path, match)
	}
	return match.Dense(k.Values), nil
}

// fixed returns the components to hold, counted from 0.
func (s *factor) fixed(rank int) (fixed []int, err error) {
	if s.Values == nil {
		if s.fixAll || s.fix != nil {
			return nil, cli.Usagef("-fix-%[1]s needs -%[1]s0 or -from", s.letter)
		}
		return nil, nil
	}
	given := s.count()
	for l := range given {
		if s.fixes(l) {
			fixed = append(fixed, l)
		}
	}
	switch {
	case !s.fixAll && len(fixed) < len(s.fix):
		return nil, cli.Usagef("-fix-%s: %s has no component %d", s.letter, s.Path, slices.Max(s.fix))
	case given > rank, given < rank && len(fixed) < given:
		return nil, s.wrongRank(given, rank)
	}
	return fixed, nil
}

func (s *factor) wrongRank(components, rank int) error {
	err := fmt.Errorf("%s has %s and -rank is %d", s.Path, cli.Plural(components, "component"), rank)
	if components < rank {
		return fmt.Errorf("%w; free components can be added only with -fix-%s all", err, s.letter)
	}
	return err
}
