package main

import (
	"fmt"
	"io"
)

func (e experiment) errorName() string {
	switch {
	case e.ceiling > 0:
		return "Objective"
	case e.penalised:
		return "Relative objective"
	}
	return "Relative error"
}

func (o outcome) print(w io.Writer) {
	fmt.Fprintf(w, "\n## %s\n\n", o.title)
	if o.instances > 1 {
		fmt.Fprintf(w, "Means of %d instances.\n\n", o.instances)
	}
	fmt.Fprintf(w, "| Solver | Iterations | %s | KKT (W) | KKT (H) | Seconds |\n|---|---|---|---|---|---|\n", o.errorName())
	formats := [len(figures{})]string{"%.0f", "%.2e", "%.2e", "%.2e", "%.3g"}
	if o.ceiling > 0 {
		formats[1] = "%.0f"
	}
	for k, m := range o.methods {
		fmt.Fprint(w, "| ", m.name)
		for i, format := range formats {
			fmt.Fprintf(w, " | "+format, o.means[k][i])
			if theirs := published[o.name][m.name][i]; theirs != 0 {
				fmt.Fprintf(w, " ("+format+")", theirs)
			}
		}
		fmt.Fprintln(w, " |")
	}
}

func printRestarts(w io.Writer, outcomes []outcome) {
	fmt.Fprint(w, "\n## Restarts of MMBPGe\n\nOn the first instance. The paper has no safeguard.\n\n",
		"| Experiment | Nonpositive | Distance | Safeguard |\n|---|---|---|---|\n")
	for _, o := range outcomes {
		ours, theirs := o.first[1].Restarts, publishedRestarts[o.name]
		fmt.Fprintf(w, "| %s | %d (%d) | %d (%d) | %d |\n", o.title, ours.Nonpositive, theirs[0], ours.Distance, theirs[1], ours.Rise)
	}
}
