package klnmf_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

func TestScoreIsEachRowsDivergence(t *testing.T) {
	t.Parallel()
	x, _, _ := topics(1, 80)
	gappy := withGaps(2, x, 0.3)
	for name, c := range map[string]struct {
		x     mat.Matrix[float64]
		whole *dense
		opts  options
	}{
		"dense":     {x, x, options{}},
		"sparse":    {dataset.Sparse(x), x, options{L1W: 0.1, L1H: 0.1}},
		"NaN":       {gappy, gappy, options{Missing: klnmf.MissingNaN, Shrink: 0.5}},
		"NaN, held": {dataset.Sparse(gappy), gappy, options{Missing: klnmf.MissingNaN}},
		"absent":    {observedOnly(gappy), gappy, options{Missing: klnmf.MissingAbsent}},
	} {
		m := must(fitted(t, c.x, 4, c.opts).WithThreads(2))
		w, got, err := m.Score(t.Context(), c.x)
		if err != nil {
			t.Fatal(err)
		}
		y := dataset.Product(w, m.H())
		for i := range got {
			near(t, name, got[i], divergenceOf(rows(c.whole.Row(i)), rows(y.Row(i))), 1e-9)
		}
	}
}

func TestScoreOfWeightedRowsAddsUpToTheFits(t *testing.T) {
	t.Parallel()
	x, _, _ := cohort(1, 100, 3, 0.1)
	res := fit(t, x, 3, options{Weights: estimateWeights(t, x, 3, options{}), Tol: 1e-9})
	_, each, err := must(res.Model(nil, nil)).Score(t.Context(), dataset.Sparse(x))
	sum := 0.0
	for _, d := range each {
		sum += d
	}
	if near(t, "the sum", sum, res.Divergence, 1e-5); err != nil {
		t.Error(err)
	}
}

func TestScoreFindsAnomalies(t *testing.T) {
	t.Parallel()
	x, _, _ := topics(1, 200)
	m := fitted(t, x, 4, options{})
	slices.Reverse(x.Row(70))
	if _, got, _ := m.Score(t.Context(), x); slices.Index(got, slices.Max(got)) != 70 {
		t.Errorf("the odd row has %v, and another %v", got[70], slices.Max(got))
	}
	m = newModel(t, nil, rows([]float64{1, 0}), klnmf.ModelOptions{})
	if _, got, err := m.Score(t.Context(), rows([]float64{3, 0}, []float64{3, 1})); err != nil || got[0] > 1e-12 || !math.IsInf(got[1], 1) {
		t.Errorf("a count that cannot be gave %v and %v", got, err)
	}
}

func TestUnknownWordsMakeARowUnusual(t *testing.T) {
	t.Parallel()
	usual := []string{"session opened for user", "session closed for user", "connection from host accepted"}
	var log klnmf.Entries[float64]
	for i := range 6000 {
		for _, word := range strings.Fields(usual[i%3]) {
			log.Add(fmt.Sprint(i), word, 1)
		}
	}
	_, words := log.Labels()
	lines := entriesOf(usual[0], "session opened for root", "session failed for root", "no space left here")
	for _, opts := range []options{{}, {Shrink: 0.01}} {
		m := must(fit(t, must(log.Matrix()), 3, opts).Model(nil, words))
		_, got, err := m.ScoreEntries(t.Context(), lines)
		if err != nil || !slices.IsSorted(got) || got[1] < got[0]+5 {
			t.Errorf("%+v: got %v, %v", opts, got, err)
		}
		if opts.Shrink == 0 { // each count is fitted with 1/6000
			near(t, "four unknown words", got[3], 4*(math.Log(6000)-1+1.0/6000), 1e-6)
		}

		// A column that the model has and knows nothing of is as good as unknown.
		_, all := lines.Labels()
		wide := must(m.WithColumns(slices.Compact(slices.Sorted(slices.Values(slices.Concat(words, all))))))
		_, again, _ := wide.ScoreEntries(t.Context(), lines)
		x, _, _ := wide.Align(lines)
		_, plain, _ := wide.Score(t.Context(), x)
		for i := 1; i < len(got); i++ {
			near(t, "with the columns added", again[i], got[i], 0.02)
			if want := map[bool]float64{true: math.Inf(1), false: again[i]}[opts.Shrink == 0]; plain[i] != want {
				t.Errorf("%+v: Score gives %v, want %v", opts, plain[i], want)
			}
		}
	}
}

func TestScoreEntriesOfAModelWithNoEvidence(t *testing.T) {
	t.Parallel()
	for missing, wantErr := range map[klnmf.Missing]error{klnmf.MissingNone: klnmf.ErrNaN, klnmf.MissingNaN: nil} {
		m := newModel(t, nil, rows([]float64{1}), klnmf.ModelOptions{ColLabels: []string{"a"}, Missing: missing})
		e := entriesOf("a z")
		e.Add("a z", "y", math.NaN())
		if _, got, err := m.ScoreEntries(t.Context(), e); !errors.Is(err, wantErr) {
			t.Errorf("%v: %v", missing, err)
		} else if err == nil {
			near(t, "one unknown count", got[0], math.Log(1024)-1+1.0/1024, 1e-9)
		}
	}
}
