package klnmf_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
)

func entriesOf(texts ...string) *klnmf.Entries[float64] {
	var e klnmf.Entries[float64]
	for _, text := range texts {
		for _, word := range strings.Fields(text) {
			e.Add(text, word, 1)
		}
	}
	return &e
}

func TestEntriesLineUp(t *testing.T) {
	t.Parallel()
	e := entriesOf("b z b", "y", "C>A_ACA a")
	rowLabels, colLabels := e.Labels()
	if x := must(e.Matrix()).Dense(); !slices.Equal(x.Row(0), []float64{2, 1, 0, 0, 0}) || rowLabels[1] != "y" || colLabels[4] != "a" {
		t.Errorf("got %v, %q and %q", x, rowLabels, colLabels)
	}

	m := newModel(t, nil, rows([]float64{1, 2, 3}), klnmf.ModelOptions{ColLabels: []string{"a", "b", "A[C>A]A"}})
	x, unknown, err := m.Align(e)
	if err != nil || !slices.Equal(x.Dense().Data(), []float64{0, 2, 0, 0, 0, 0, 1, 0, 1}) || !slices.Equal(unknown, []string{"z", "y"}) {
		t.Fatalf("got %v, %q and %v", x, unknown, err)
	}

	l := goOn(t, m, klnmf.LearnerOptions{})
	for _, want := range [][]string{{"z", "y"}, nil} {
		x, added, err := l.Align(e)
		if err != nil || !slices.Equal(x.Dense().Data(), []float64{0, 2, 0, 1, 0, 0, 0, 0, 0, 1, 1, 0, 1, 0, 0}) || !slices.Equal(added, want) {
			t.Fatalf("got %v, %q and %v", x, added, err)
		}
	}
	l.AddColumns(1)
	l.Align(entriesOf("w"))
	if got := must(l.Model(nil)).Options().ColLabels; !slices.Equal(got[3:], []string{"z", "y", "", "w"}) {
		t.Errorf("the labels are %q", got)
	}
}

func TestBadEntriesAddNoColumn(t *testing.T) {
	t.Parallel()
	l := newLearner(t, 1, 1, klnmf.LearnerOptions{ColLabels: []string{"a"}})
	for count, want := range map[float64]error{-1: klnmf.ErrNegative, math.Inf(1): klnmf.ErrInfinite, math.NaN(): klnmf.ErrNaN} {
		e := entriesOf("new new")
		e.Add("new new", "new", count)
		if _, _, err := l.Align(e); !errors.Is(err, want) {
			t.Errorf("%v gave %v", count, err)
		}
	}
	if cols, _ := l.Dims(); cols != 1 {
		t.Errorf("it has %d columns", cols)
	}
	if _, _, err := newLearner(t, 1, 1, klnmf.LearnerOptions{}).Align(entriesOf("a")); !errors.Is(err, klnmf.ErrOption) {
		t.Errorf("a learner with no labels gave %v", err)
	}
}
