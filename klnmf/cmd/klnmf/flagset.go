package main

import (
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
)

// A flagSet is a command line: flags in titled groups, on either side of the
// operands.
type flagSet struct {
	groups  []*flag.FlagSet
	given   map[string]bool // the flags that the user set
	operand string
	more    []string // further operands
}

// group returns the flags that help lists under a title.
func (f *flagSet) group(title string) *flag.FlagSet {
	if k := slices.IndexFunc(f.groups, func(g *flag.FlagSet) bool { return g.Name() == title }); k >= 0 {
		return f.groups[k]
	}
	g := flag.NewFlagSet(title, flag.ContinueOnError)
	f.groups = append(f.groups, g)
	return g
}

// parse reads args, which must hold an operand if operandName is not empty. More may
// follow if it ends in "...]".
func (f *flagSet) parse(args []string, operandName string) error {
	all := flag.NewFlagSet("", flag.ContinueOnError)
	all.SetOutput(io.Discard)
	for _, group := range f.groups {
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
	f.given = map[string]bool{}
	all.Visit(func(fl *flag.Flag) { f.given[fl.Name] = true })

	switch {
	case operandName == "" && len(operands) == 0:
	case operandName == "":
		return fmt.Errorf("unexpected argument %q", operands[0])
	case len(operands) == 0:
		return fmt.Errorf("no %s given", strings.Fields(operandName)[0])
	case len(operands) > 1 && slices.ContainsFunc(operands, isStraySwitch):
		return fmt.Errorf("want %s, got %q; a switch takes its value after =, as in -header=false", operandName, operands)
	case len(operands) == 1 || strings.HasSuffix(operandName, "...]"):
		f.operand, f.more = operands[0], operands[1:]
	default:
		return fmt.Errorf("want one %s, got %q", operandName, operands)
	}
	return nil
}

func isStraySwitch(operand string) bool {
	_, err := parseChoice(operand)
	return err == nil && !isRereadable(operand)
}

func (f *flagSet) operands() []string { return append([]string{f.operand}, f.more...) }

// needs refuses a flag that has no effect without another.
func (f *flagSet) needs(name, other string) error {
	if f.given[name] && !f.given[other] {
		return usagef("-%s needs -%s", name, other)
	}
	return nil
}

// excludes refuses a flag beside any of the others.
func (f *flagSet) excludes(name string, others ...string) error {
	for _, other := range others {
		if f.given[name] && f.given[other] {
			return usagef("-%s cannot be combined with -%s", name, other)
		}
	}
	return nil
}
