package input

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat/matio"
)

// A SideFile is a table that a flag names, such as a catalogue or a start. The flags for reading
// FILE do not apply to it. It takes its own within a second flag, as in -h0-flags '-labels -drop 2'.
type SideFile struct {
	Path    string
	outer   string // the name of that second flag
	flagged bool   // it was given
	input   Flags
}

// Declare adds the flag with the given name, and the one for its flags.
func (s *SideFile) Declare(g *flag.FlagSet, name, usage string) {
	s.outer = name + "-flags"
	g.Func(name, usage, cli.Into(&s.Path, cli.ParseText))
	g.Func(s.outer, fmt.Sprintf("read the file of -%s with these `FLAGS`, such as '-labels -header'", name), s.parseFlags)
}

func (s *SideFile) parseFlags(text string) error {
	var f cli.FlagSet
	s.input.Declare(&f)
	s.flagged = true
	if err := f.Parse(strings.Fields(text), ""); err != nil {
		return err
	}
	if s.input.Missing != klnmf.MissingNone {
		return errors.New("no entry of that file may be missing")
	}
	return nil
}

// read reads the file, and says how.
func (s *SideFile) read(c *cli.Console) (*matio.Table[float64], error) {
	t, err := matio.ReadFile[float64](s.Path, s.input.options())
	if e := new(matio.Error); errors.As(err, &e) {
		e.Options = slices.DeleteFunc(e.Options, func(option string) bool { return option == "Missing" })
	}
	if err != nil {
		return nil, explainReadWithin(err, s.Path, s.outer)
	}
	announce(c, Describe(s.Path, t), t.Source, s.input, s.outer)
	return t, nil
}
