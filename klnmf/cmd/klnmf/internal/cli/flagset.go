package cli

import (
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// A FlagSet is a command line: flags in titled groups, on either side of the
// operands.
type FlagSet struct {
	Groups  []*flag.FlagSet
	Given   map[string]bool // the flags that the user set
	Operand string
	More    []string // further operands
}

// Group returns the flags that help lists under a title.
func (f *FlagSet) Group(title string) *flag.FlagSet {
	if k := slices.IndexFunc(f.Groups, func(g *flag.FlagSet) bool { return g.Name() == title }); k >= 0 {
		return f.Groups[k]
	}
	g := flag.NewFlagSet(title, flag.ContinueOnError)
	f.Groups = append(f.Groups, g)
	return g
}

// Parse reads args, which must hold an operand if operandName is not empty. More may
// follow if it ends in "...]".
func (f *FlagSet) Parse(args []string, operandName string) error {
	all := flag.NewFlagSet("", flag.ContinueOnError)
	all.SetOutput(io.Discard)
	for _, group := range f.Groups {
		group.VisitAll(func(fl *flag.Flag) { all.Var(fl.Value, fl.Name, fl.Usage) })
	}
	var operands []string
	for len(args) > 0 {
		if err := all.Parse(args); err != nil {
			return err
		}
		args = all.Args()
		if len(args) > 0 {
			operands, args = append(operands, args[0]), args[1:]
		}
	}
	f.Given = map[string]bool{}
	all.Visit(func(fl *flag.Flag) { f.Given[fl.Name] = true })

	switch {
	case operandName == "" && len(operands) == 0:
	case operandName == "":
		return fmt.Errorf("unexpected argument %q", operands[0])
	case len(operands) == 0:
		return fmt.Errorf("no %s given", strings.TrimSuffix(strings.Fields(operandName)[0], "..."))
	case len(operands) > 1 && slices.ContainsFunc(operands, isStraySwitch):
		return fmt.Errorf("want %s, got %q; a switch takes its value after =, as in -header=false", operandName, operands)
	case len(operands) == 1 || strings.HasSuffix(operandName, "...]"):
		f.Operand, f.More = operands[0], operands[1:]
	default:
		return fmt.Errorf("want one %s, got %q", operandName, operands)
	}
	return nil
}

func isStraySwitch(operand string) bool {
	_, err := ParseChoice(operand)
	return err == nil && !IsRereadable(operand)
}

// Operands returns them all.
func (f *FlagSet) Operands() []string { return append([]string{f.Operand}, f.More...) }

// Needs refuses a flag that has no effect without another.
func (f *FlagSet) Needs(name, other string) error {
	if f.Given[name] && !f.Given[other] {
		return Usagef("-%s needs -%s", name, other)
	}
	return nil
}

// Excludes refuses a flag beside any of the others.
func (f *FlagSet) Excludes(name string, others ...string) error {
	for _, other := range others {
		if f.Given[name] && f.Given[other] {
			return Usagef("-%s cannot be combined with -%s", name, other)
		}
	}
	return nil
}

// A UsageError is a mistake on the command line, as opposed to one in a file.
type UsageError struct{ error }

// Usagef returns a [UsageError].
func Usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// IsRereadable reports whether path is a file or a folder, and not a pipe or standard input.
func IsRereadable(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && (info.Mode().IsRegular() || info.IsDir())
}
