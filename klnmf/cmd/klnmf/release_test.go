package main

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
)

const released = "../../../testdata/release/"

func TestReleasedFlagsRemain(t *testing.T) {
	have := map[string]bool{}
	for _, cmd := range commands() {
		var f flagSet
		cmd.declare(&f)
		for _, group := range f.groups {
			group.VisitAll(func(fl *flag.Flag) {
				b, ok := fl.Value.(interface{ IsBoolFlag() bool })
				have[fmt.Sprint(cmd.help().name, " -", fl.Name, !ok || !b.IsBoolFlag())] = true
			})
		}
	}
	for line := range strings.Lines(content(t, released+"flags.txt")) {
		if words := strings.Fields(line); !have[fmt.Sprint(words[0], " ", words[1], len(words) > 2)] {
			t.Errorf("gone, or takes its value differently: %s", line)
		}
	}
}

// leaves lists the paths to the values in v, each with its type.
func leaves(v any, path string) (list []string) {
	switch v := v.(type) {
	case map[string]any:
		for key, item := range v {
			list = append(list, leaves(item, path+"."+key)...)
		}
	case []any:
		for _, item := range v {
			list = append(list, leaves(item, path+"[]")...)
		}
	case string:
		list = []string{path[1:] + " string"}
	case float64:
		list = []string{path[1:] + " number"}
	}
	return list
}

func TestReleasedJSONKeysRemain(t *testing.T) {
	promised := content(t, released+"json.txt")
	inSamples(t)
	for block := range strings.SplitSeq(strings.TrimSpace(promised), "\n\n") {
		lines := strings.Split(block, "\n\t")
		have := leaves(decode[any](t, lines[0]), "")
		for _, want := range lines[1:] {
			if !slices.Contains(have, want) {
				t.Errorf("klnmf %s -json lacks %s", lines[0], want)
			}
		}
	}
}

func TestReleasedModelsOpenWhole(t *testing.T) {
	for name, want := range map[string]klnmf.ModelOptions{
		"counts": {}, "float32": {L1W: 0.25}, "ratings": {L2W: 0.5, Missing: klnmf.MissingAbsent}, "bare": {Missing: klnmf.MissingNaN},
	} {
		folder, out := released+name, t.TempDir()
		succeed(t, "show "+folder+" -out "+out)
		for _, file := range []string{"/W.csv", "/H.csv"} {
			if name == "float32" { // which show widens
				wantClose(t, 1e-7, slices.Concat(rowsOf(t, out+file)...), slices.Concat(rowsOf(t, folder+file)...))
			} else if content(t, out+file) != content(t, folder+file) {
				t.Errorf("%s%s differs:\n%s", name, file, content(t, out+file))
			}
		}
		model, err := loadModel(folder)
		if err != nil {
			t.Fatal(err)
		}
		if got := model.Options(); got.L1W != want.L1W || got.L2W != want.L2W || got.Missing != want.Missing {
			t.Errorf("%s has the options %+v", name, got)
		}
	}
}
