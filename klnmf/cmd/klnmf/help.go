package main

import (
	"flag"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
)

type help struct {
	name     string
	summary  string // one line
	flags    string // those to show in the synopsis
	operand  string // the name of the one argument, if the command takes it
	details  string
	examples []string
}

const aboutFiles = `FILE is a table (CSV, TSV or spaces), a list of triplets, .xlsx, GCT, Matrix
Market, svmlight, LDA-C, docword, .npy, .npz or a 10x Genomics folder. A file
may be gzipped, and - is standard input. Several are stacked by rows, with their
columns matched by label, or else by position.`

const manyFiles = "FILE [FILE...]"

func printOverview(w io.Writer) {
	fmt.Fprint(w, "klnmf factorises a nonnegative matrix X as WH under the Kullback-Leibler divergence.\n\nCommands:\n")
	for _, cmd := range commands() {
		fmt.Fprintf(w, "  %-10s %s\n", cmd.help().name, cmd.help().summary)
	}
	fmt.Fprint(w, `
Examples:
  klnmf demo
  klnmf rank -ranks 1-10 counts.csv
  klnmf fit -rank 5 -out result -report result.html counts.csv

"klnmf help COMMAND" lists a command's flags.
`)
}

func (h help) print(w io.Writer, f *cli.FlagSet) {
	fmt.Fprintf(w, "Usage: klnmf %s\n\n%s\n", strings.TrimSpace(h.name+" "+h.flags+" "+h.operand), h.details)
	if len(h.examples) > 0 {
		fmt.Fprint(w, "\nExamples:\n")
	}
	for _, example := range h.examples {
		fmt.Fprintf(w, "  klnmf %s %s\n", h.name, example)
	}
	columns := tabwriter.NewWriter(w, 22, 0, 2, ' ', 0)
	for _, group := range f.Groups {
		fmt.Fprintf(columns, "\n%s:\n", group.Name())
		group.VisitAll(func(fl *flag.Flag) {
			value, usage := flag.UnquoteUsage(fl)
			fmt.Fprintf(columns, "  -%s %s\t%s\n", fl.Name, value, usage)
		})
	}
	columns.Flush()
}
