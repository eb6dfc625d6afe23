package klnmf_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
)

func attribute(t *testing.T, x, catalogue *dense, opts klnmf.AttributeOptions) *klnmf.Attribution[float64] {
	t.Helper()
	found, err := klnmf.Attribute(t.Context(), x, catalogue, opts)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func rowsAt(x *dense, picks ...int) *dense { return dataset.Rows(x, picks).(*dense) }

func TestAttributionFindsWhatEachRowHas(t *testing.T) {
	t.Parallel()
	for seed, a := range []float64{0, 0.05} {
		x, w, h := cohort(uint64(seed), 60, 10, a)
		found, wrong := attribute(t, x, scaled(h, 7), klnmf.AttributeOptions{}), 0
		for k, want := range w.Data() {
			if (found.W.Data()[k] > 0) != (want > 0) {
				wrong++
			}
		}
		if wrong > 9 || len(found.Unexplained) > 0 {
			t.Errorf("dispersion %v: %d of 600 are wrong, and %v are unexplained", a, wrong, found.Unexplained)
		}
		near(t, "the dispersion", found.Dispersion, a, 0.25)
		for i := range 60 {
			near(t, "a row's amounts", total(found.W.Row(i)), total(x.Row(i)), 1e-6)
			near(t, "its cosine", found.Cosine[i], cosine(x.Row(i), dataset.Product(rowsAt(found.W, i), h).Data()), 1e-9)
		}
	}
}

func TestAttributionNamesRowsWhoseComponentIsMissing(t *testing.T) {
	t.Parallel()
	x, w, h := cohort(2, 60, 6, 0.02)
	found := attribute(t, x, rowsAt(h, 1, 2, 3, 4, 5), klnmf.AttributeOptions{})
	for i := range 60 {
		if named, missing := slices.Contains(found.Unexplained, i), w.At(i, 0); named && missing == 0 || !named && missing > max(300, total(w.Row(i))/4) {
			t.Errorf("row %d has the amounts %v, and a misfit of %v", i, w.Row(i), found.Misfit[i])
		}
	}
}

func TestAttributionIntervalsCoverTheTruth(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	x, w, h := cohort(3, 80, 6, 0.05)
	found := attribute(t, x, h, klnmf.AttributeOptions{Draws: 40})
	var present, covered, chosen, chosenWrongly float64
	for k, want := range w.Data() {
		if want == 0 {
			chosenWrongly += found.Chosen.Data()[k]
			continue
		}
		present, chosen = present+1, chosen+found.Chosen.Data()[k]
		if found.Lower.Data()[k] <= want && want <= found.Upper.Data()[k] {
			covered++
		}
	}
	if covered < 0.88*present || covered > 0.99*present || chosen < 0.95*present || chosenWrongly > 0.2*present {
		t.Errorf("of %v amounts, %v are covered and %v chosen; so are %v absent ones", present, covered, chosen, chosenWrongly)
	}
}

func TestAttributionAtTheEdges(t *testing.T) {
	t.Parallel()
	a, b := []float64{6, 3, 1, 0}, []float64{0, 1, 4, 0}
	for name, c := range map[string]struct{ x, catalogue, want *dense }{
		"one row":         {rows([]float64{60, 40, 50, 0}), rows(a, b), rows([]float64{100, 50})},
		"an empty row":    {rows([]float64{0, 0, 0, 0}, []float64{0, 2, 8, 0}), rows(a, b), rows([]float64{0, 0}, []float64{0, 10})},
		"only empty rows": {rows([]float64{0, 0, 0, 0}), rows(a, b), rows([]float64{0, 0})},
		"one count":       {rows([]float64{1, 0, 0, 0}), rows(b, a), rows([]float64{0, 1})},
		"twins":           {rows([]float64{60, 40, 50, 0}, []float64{0, 7, 28, 0}), rows(b, a, b, a), rows([]float64{50, 100, 0, 0}, []float64{35, 0, 0, 0})},
		"an empty one":    {rows([]float64{6, 3, 1, 0}), rows(make([]float64, 4), a), rows([]float64{0, 10})},
	} {
		found := attribute(t, c.x, c.catalogue, klnmf.AttributeOptions{Draws: 3})
		if !slices.EqualFunc(found.W.Data(), c.want.Data(), func(got, want float64) bool { return math.Abs(got-want) <= 1e-6*want }) || found.Unexplained != nil {
			t.Errorf("%s: %v, with %v unexplained", name, found.W.Data(), found.Unexplained)
		}
		checkEntries(t, found.Lower, found.Upper, found.Chosen)
	}

	_, err := klnmf.Attribute(t.Context(), rows([]float64{1, 1, 1, 5}), rows(a, b), klnmf.AttributeOptions{})
	checkEntryError(t, err, klnmf.ErrUnreachable, "X[0,3]")
	if _, err := klnmf.Attribute(t.Context(), rows([]float64{1, 1}), rows(a, b), klnmf.AttributeOptions{}); !errors.Is(err, klnmf.ErrShape) {
		t.Errorf("too few columns: %v", err)
	}
}

func TestAttributionReportsProgressAndStops(t *testing.T) {
	t.Parallel()
	x, _, h := cohort(4, 40, 3, 0)
	var shares []float64
	attribute(t, x, h, klnmf.AttributeOptions{Progress: func(done float64) { shares = append(shares, done) }})
	if !slices.IsSorted(shares) || shares[0] > 0.1 || shares[len(shares)-1] != 1 {
		t.Errorf("the progress was %v", shares)
	}
	for _, after := range shares[:len(shares)-1] {
		ctx, cancel := context.WithCancel(t.Context())
		found, err := klnmf.Attribute(ctx, x, h, klnmf.AttributeOptions{Progress: func(done float64) {
			if done > after {
				t.Errorf("it went on from %v to %v", after, done)
			} else if done == after {
				cancel()
			}
		}})
		if cancel(); found != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("stopped at %v: %v", after, err)
		}
	}
}
