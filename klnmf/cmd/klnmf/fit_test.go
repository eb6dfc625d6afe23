package main

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/mat/matio"
)

// fitted is the part of a fit's JSON output that tests read.
type fitted struct {
	Rows, Cols, Nonzeros, Rank, Iterations int
	Status                                 string
	Objective                              float64
}

func TestJSONKeys(t *testing.T) {
	inSamples(t)
	got := decode[map[string]any](t, "fit counts.csv -rank 2")
	for key, want := range map[string]any{"rows": 8.0, "cols": 6.0, "nonzeros": 32.0, "rank": 2.0, "solver": "jmme", "status": "converged"} {
		if got[key] != want {
			t.Errorf("%s is %v, want %v", key, got[key], want)
		}
	}
	for _, key := range strings.Fields("kernel seed iterations objective divergence relative_error kkt_w kkt_h restarts seconds components") {
		if got[key] == nil {
			t.Errorf("%s is missing", key)
		}
	}
}

func TestFlagsGiveTheLibrarysResult(t *testing.T) {
	inSamples(t)
	table, err := matio.ReadFile[float64]("counts.csv", matio.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for flags, opts := range map[string]klnmf.Options{
		"-l1w 0 -l1 0.5 -l2 2 -l2h 1/4":          {L1H: 0.5, L2W: 2, L2H: 0.25},
		"-seed 7 -starts 3 -init unscaled":       {Seed: 7, Starts: 3, Init: klnmf.InitUnscaled},
		"-tol 0 -iters 300 -exact-zeros":         {Stop: klnmf.StopNever, MaxIter: 300, ExactZeros: true},
		"-stop step -tol 1e-3 -kernel go":        {Stop: klnmf.StopStep, Tol: 1e-3, Kernel: "go"},
		"-target 60 -solver mmbpg -step proven":  {Target: 60, Solver: klnmf.MMBPG, Step: klnmf.StepProven},
		"-solver mmbpge -step-w 10/3 -step-h 10": {Solver: klnmf.MMBPGe, StepW: 10.0 / 3, StepH: 10},
		"-solver mmbpge -rho 0.5 -threads 1":     {Solver: klnmf.MMBPGe, Rho: 0.5},
	} {
		want, err := klnmf.Fit(t.Context(), table.Matrix, 2, opts)
		if err != nil {
			t.Fatal(err)
		}
		got := decode[fitted](t, "fit -rank 2 counts.csv -out out "+flags)
		if got.Objective != want.Objective || got.Iterations != want.Iterations || got.Status != want.Status.String() {
			t.Errorf("%s: got %+v, want %v after %d", flags, got, want.Objective, want.Iterations)
		}
		wantClose(t, 0, slices.Concat(rowsOf(t, "out/W.csv")...), want.W.Data())
		wantClose(t, 0, slices.Concat(rowsOf(t, "out/H.csv")...), want.H.Data())
	}
}

func TestSummary(t *testing.T) {
	inSamples(t)
	o := succeed(t, "fit -rank 2 -top 1 -topics counts.csv")
	wantText(t, o.stdout, "converged", "columns  flour\n", "columns  tomato\n")
	if want := `klnmf: read counts.csv: 8 × 6, 32 nonzeros (table, comma-separated, header, label column); ` +
		`rows "shortbread" to "garlic bread"; columns "flour" to "basil"` + "\n"; o.stderr != want {
		t.Errorf("stderr is %q, want %q", o.stderr, want)
	}
	wantText(t, succeed(t, "fit -rank 2 -iters 3 counts.csv").stderr, "warning: stopped at the iteration limit of 3")
	wantText(t, succeed(t, "fit -rank 2 -transpose counts.csv").stderr, "transposed to 6 × 8")
}

func TestBareInputGivesBareOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	if o := execute(t.Context(), "1 2\n2 4\n3 6\n", "fit", "-", "-rank", "1", "-topics", "-out", "."); o.code != exitOK {
		t.Fatal(o.stderr)
	}
	if w := content(t, "W.csv"); strings.Count(w, "\n") != 3 || strings.Contains(w, ",") {
		t.Errorf("W.csv is %q", w)
	}
	wantClose(t, 1e-4, slices.Concat(rowsOf(t, "W.csv")...), []float64{3, 6, 9})
	wantClose(t, 1e-4, slices.Concat(rowsOf(t, "H.csv")...), []float64{1.0 / 3, 2.0 / 3})
}

func TestContinuing(t *testing.T) {
	inSamples(t)
	const data = " -triplets user,film,rating -transpose ratings.csv"
	for _, precision := range []string{"", " -float32"} {
		var first fitted
		for _, format := range []string{"csv", "npy", "mtx"} {
			first = decode[fitted](t, "fit -rank 2 -out o -format "+format+precision+data)
		}
		for _, start := range []string{
			"-from o", "-from o/model.klnmf", "-rank 2 -w0 o/W.csv -h0 o/H.csv", "-rank 2 -w0 o/W.npy -h0 o/H.mtx",
		} {
			next := decode[fitted](t, "fit -iters 1 "+start+precision+data)
			if math.Abs(next.Objective/first.Objective-1) > 1e-3 {
				t.Errorf("%s%s: the objective went from %v to %v", start, precision, first.Objective, next.Objective)
			}
		}
	}
	succeed(t, "fit -rank 1 -missing absent -l1 1 -out o"+data)
	wantText(t, succeed(t, "fit -from o"+data).stderr, "using -missing absent", "leaves behind the model's -l1w 1")
}

func TestKnownSignaturesAreAlignedByLabel(t *testing.T) {
	inSamples(t)
	succeed(t, "fit -rank 3 -h0 signatures.csv -fix-h all -out o counts.csv")
	h := rowsOf(t, "o/H.csv")
	wantText(t, content(t, "o/H.csv"), ",flour,sugar,butter,tomato,garlic,basil\n")
	wantClose(t, 1e-15, h[0], []float64{0.4, 0.3, 0.3, 0, 0, 0})
	wantClose(t, 1e-15, h[1], []float64{0, 0, 0, 0.7, 0.15, 0.15})

	succeed(t, "fit -rank 2 -h0 signatures.csv -fix-h 2 -out o counts.csv")
	if got := rowsOf(t, "o/H.csv"); slices.Equal(got[0], h[0]) || !slices.Equal(got[1], h[1]) {
		t.Errorf("with only the second row fixed, H is %v", got)
	}
}

func TestTrace(t *testing.T) {
	inSamples(t)
	got := decode[fitted](t, "fit -rank 2 -iters 25 -tol 0 -trace trace.csv -trace-every 10 counts.csv")
	var iterations []float64
	for _, point := range rowsOf(t, "trace.csv") {
		iterations = append(iterations, point[0])
		if point[2] < got.Objective*(1-1e-9) {
			t.Errorf("the trace has %v, below the result's %v", point[2], got.Objective)
		}
	}
	wantClose(t, 0, iterations, []float64{0, 10, 20, 25})
}

func TestInterruptionKeepsTheFactors(t *testing.T) {
	inSamples(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	o := execute(ctx, "", strings.Fields("fit -rank 2 -json -out o -report o/report.html counts.csv")...)
	if o.code != exitInterrupted {
		t.Errorf("exit code %d\n%s", o.code, o.stderr)
	}
	wantText(t, o.stdout, `"status":"canceled"`)
	wantText(t, content(t, "o/report.html"), "canceled")
	wantText(t, succeed(t, "show o").stdout, "8 × 6, rank 2")
}

func TestLabelsAreInert(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "x.csv", ",=1+1,<script>\n\x1b[2Jup,1,2\n\u009b31m\u202e,3,4\n")
	for _, line := range []string{"fit -rank 1 -out o -report r.html x.csv", "fit -rank 1 -json x.csv", "show -component 1 o"} {
		o := succeed(t, line)
		wantText(t, o.stdout, "[2Jup")
		if strings.ContainsAny(o.stdout+o.stderr, "\x1b\u009b\u202e") {
			t.Errorf("%s printed %q", line, o.stdout+o.stderr)
		}
	}
	wantText(t, content(t, "o/H.csv"), "'=1+1")
	if page := content(t, "r.html"); strings.Contains(page, "<script") || !strings.Contains(page, "&lt;script&gt;") {
		t.Error("the report does not escape a label")
	}
}

func TestDemoFindsTopics(t *testing.T) {
	var topics []string
	for _, c := range decode[struct{ Components []report.Component }](t, "demo -starts 1 -init nndsvda -top 10").Components {
		topics = append(topics, names(c.Cols)+"; "+names(c.Rows))
	}
	for word, pkg := range map[string]string{"request": "net/http", "certificate": "crypto/x509", "directory": "io/fs"} {
		if !slices.ContainsFunc(topics, func(s string) bool { return strings.Contains(s, word) && strings.Contains(s, pkg) }) {
			t.Errorf("no topic joins %s and %s:\n%s", word, pkg, strings.Join(topics, "\n"))
		}
	}
}
