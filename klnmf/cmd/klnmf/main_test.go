package main

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/mat/matio"
)

func TestRefusals(t *testing.T) {
	inSamples(t)
	succeed(t, "fit -rank 2 -out model counts.csv")
	write(t, "gap.csv", "a,b\n1,2\n3,NA\n")
	write(t, "negative.csv", "1,2\n3,-4\n")
	write(t, "zero.csv", "0,0\n0,0\n")
	write(t, "huge.mtx", "%%MatrixMarket matrix coordinate real general\n2000000000 2 1\n1 1 1\n")
	write(t, "renamed.csv", strings.Replace(content(t, "signatures.csv"), "basil", "mint", 1))
	write(t, "blind.csv", strings.Replace(content(t, "signatures.csv"), "0.15", "0", 1))
	write(t, "swapped.csv", ",sauce,baking\n"+strings.SplitN(content(t, "model/W.csv"), "\n", 2)[1])

	for code, lines := range map[int]map[string]string{
		exitUsage: {
			"":                          "Commands:",
			"factorise":                 `unknown command "factorise"`,
			"demo counts.csv":           "unexpected argument",
			"fit -rank 2":               "no FILE given",
			"fit counts.csv":            "needs -rank",
			"fit -rank 0 counts.csv":    "-rank",
			"fit -rank 9999 counts.csv": "-rank: 9999 is not",

			"fit -rank 2 counts.csv -bogus":               "-bogus (see klnmf help fit)",
			"fit -rank 2 counts.csv -header false":        "-header=false",
			"fit -rank 2 counts.csv -solver MU":           "-solver: want one of jmme",
			"fit -rank 2 counts.csv -iters 0":             "-iters",
			"fit -rank 2 counts.csv -starts 0":            "-starts",
			"fit -rank 2 counts.csv -target 0":            "-target",
			"fit -rank 2 counts.csv -l1 -1":               "-l1",
			"fit -rank 2 counts.csv -l2 1/0":              "-l2",
			"fit -rank 2 counts.csv -rho 0.5":             "-rho: applies only",
			"fit -rank 2 counts.csv -step tight":          "-step: applies only",
			"fit -rank 2 counts.csv -tol 0 -stop kkt":     "-stop kkt would have no effect",
			"fit -rank 2 counts.csv -kernel sse":          "-kernel: ",
			"fit -rank 2 counts.csv -format npy":          "-format needs -out",
			"fit -rank 2 counts.csv -out=":                "-out",
			"fit -rank 2 counts.csv -trace a -report ./a": "two outputs",
			"fit -rank 2 counts.csv -decimal x":           "(see -decimal)",
			"fit -rank 2 counts.csv -fix-h all":           "-fix-h needs -h0",
			"fit -from model counts.csv -fix-w 2-3":       "no component 3",
			"fit -from model counts.csv -h0 model/H.csv":  "cannot be combined",

			"rank -ranks 1-2000000000 counts.csv": "more than",
			"rank -ranks 3-1 counts.csv":          "rising ranges",
			"transform -model model counts.csv":   "needs -model and -out",
			"show model -col basil":               "-col needs -row",
			"show model -row 1":                   `no label "1"`,
			"show model -component 3":             "only 2 components",
		},
		exitFailure: {
			"fit -rank 2 nowhere.csv":                   "nowhere.csv",
			"fit -rank 1 gap.csv":                       `line 3, column 2: empty or missing value: "NA" (see -missing`,
			"fit -rank 1 negative.csv":                  "negative.csv: line 2, column 2",
			"fit -rank 1 zero.csv":                      "zero.csv: nothing to factorise",
			"fit -rank 1 huge.mtx":                      "(see -max-dim)",
			"fit -rank 2 ratings.csv":                   "(see -triplets",
			"fit -rank 2 nowhere.csv -out counts.csv/x": "cannot write",
			"fit -rank 2 nowhere.csv -report model":     "cannot write",

			"fit -rank 2 counts.csv -h0 renamed.csv":                    `lacks 1 column of the data, such as "basil"`,
			"fit -rank 2 counts.csv -h0 blind.csv -fix-h all":           `row "marinara", column "basil"`,
			"fit -rank 2 counts.csv -w0 model/H.csv":                    "lacks 8 rows of the data",
			"fit -rank 1 counts.csv -h0 signatures.csv":                 "has 2 components and -rank is 1",
			"fit -rank 3 counts.csv -h0 signatures.csv":                 "-fix-h all",
			"fit -rank 2 counts.csv -h0 signatures.csv -w0 swapped.csv": "different orders",

			"transform -model model -out o -transpose counts.csv": "no label matches",
			"transform -model model -out o zero.csv":              "2 columns and the model has 6",
			"show counts.csv":                                     "counts.csv: corrupt model file",
		},
	} {
		for line, message := range lines {
			o := execute(t.Context(), "", strings.Fields(line)...)
			if o.code != code || o.stdout != "" || !strings.Contains(o.stderr, message) || strings.Contains(o.stderr, "Options.") {
				t.Errorf("klnmf %s: got %+v, want exit code %d and %q", line, o, code, message)
			}
		}
	}
	if _, err := os.Stat("o"); err == nil {
		t.Error("a refused command left its folder behind")
	}
}

func TestHelpAndVersion(t *testing.T) {
	overview := succeed(t, "-h").stdout
	for _, cmd := range commands() {
		name := cmd.help().name
		wantText(t, overview, name)
		wantText(t, succeed(t, "help "+name).stdout, "Usage: klnmf "+name)
		wantText(t, succeed(t, name+" -h").stdout, cmd.help().examples...)
	}
	wantText(t, succeed(t, "-version").stdout, "klnmf ", " go")
}

func TestExamplesInTheHelpAndTheManualParse(t *testing.T) {
	pages, _ := filepath.Glob("../../../docs/*.md")
	var manual string
	for _, page := range append(pages, "../../../README.md") {
		manual += content(t, page)
	}
	inManual := 0
	for _, cmd := range commands() {
		about := cmd.help()
		for _, line := range regexp.MustCompile(`(?m)^    .*klnmf `+about.name+` (.*)$`).FindAllStringSubmatch(manual, -1) {
			about.examples, inManual = append(about.examples, line[1]), inManual+1
		}
		for _, example := range about.examples {
			var f cli.FlagSet
			cmd.declare(&f)
			if err := f.Parse(strings.Fields(example), about.operand); err != nil {
				t.Errorf("%s %s: %v", about.name, example, err)
			}
		}
	}
	if inManual < 10 {
		t.Errorf("found only %d commands in the manual", inManual)
	}
}

func TestEveryOptionHasAFlag(t *testing.T) {
	usage := succeed(t, "help fit").stdout
	for options, flags := range map[reflect.Type]map[string]string{
		reflect.TypeFor[klnmf.Options](): input.OptionFlags,
		reflect.TypeFor[matio.Options](): input.ReaderFlags,
	} {
		for _, field := range reflect.VisibleFields(options) {
			if slices.Contains([]string{"Progress", "NonNegative", "PenaltyW", "PenaltyH"}, field.Name) {
				continue // the command sets these itself, or they are code
			}
			name, _, _ := strings.Cut(flags[field.Name], "=")
			name, _, _ = strings.Cut(name, " ")
			if name == "" || !strings.Contains(usage, "\n  "+name+" ") {
				t.Errorf("%v.%s has no flag", options, field.Name)
			}
		}
	}
}
