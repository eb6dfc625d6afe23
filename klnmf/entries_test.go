package klnmf_test

import (
	"bytes"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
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

func TestAnEmptyRowKeepsItsPlace(t *testing.T) {
	t.Parallel()
	e := entriesOf("a")
	e.AddRow("blank")
	e.AddRow("a")
	e.Add("last", "a", 2)
	if got := must(e.Matrix()).Dense().Data(); !slices.Equal(got, []float64{1, 0, 2}) {
		t.Errorf("got %v", got)
	}
}

func TestALearnerMayBeginWithNoColumns(t *testing.T) {
	t.Parallel()
	lists := entriesOf("a b", "c d", "a a b", "c d d")
	_, words := lists.Labels()
	for _, opts := range []klnmf.LearnerOptions{{Seed: 3}, {Missing: klnmf.MissingAbsent, Shrink: 1}} {
		empty := newLearner(t, 0, 2, opts)
		if _, err := empty.Model(nil); !errors.Is(err, klnmf.ErrEmpty) {
			t.Errorf("its model gave %v", err)
		}
		var blank klnmf.Entries[float64]
		blank.AddRow("blank")
		batch, _, err := empty.Align(&blank)
		if err := errors.Join(err, empty.Learn(t.Context(), batch)); err != nil {
			t.Fatal(err)
		}
		opts.ColLabels = words
		var states [][]byte
		for _, l := range []*klnmf.Learner[float64]{must(klnmf.LoadLearner[float64](bytes.NewReader(stateOf(t, empty)))), newLearner(t, 4, 2, opts)} {
			batch, _, err := l.Align(lists)
			if err := errors.Join(err, l.Learn(t.Context(), batch)); err != nil {
				t.Fatal(err)
			}
			states = append(states, stateOf(t, l))
		}
		if !bytes.Equal(states[0], states[1]) {
			t.Errorf("%+v: it differs from one that began with its columns", opts)
		}
	}
}

func TestABatchStaysGoodAsColumnsAreAdded(t *testing.T) {
	t.Parallel()
	var states [][]byte
	for _, alignedFirst := range []bool{true, false} {
		l := newLearner(t, 1, 1, klnmf.LearnerOptions{ColLabels: []string{"a"}})
		batch, _, _ := l.Align(entriesOf("a b b"))
		l.Align(entriesOf("c"))
		if !alignedFirst {
			batch, _, _ = l.Align(entriesOf("a b b"))
		}
		if err := l.Learn(t.Context(), batch); err != nil {
			t.Fatal(err)
		}
		states = append(states, stateOf(t, l))
		for _, never := range []mat.Matrix[float64]{must(entriesOf("a").Matrix()), rows([]float64{1, 2})} {
			if err := l.Learn(t.Context(), never); !errors.Is(err, klnmf.ErrShape) {
				t.Errorf("a batch that Align cannot have made gave %v", err)
			}
		}
	}
	if !bytes.Equal(states[0], states[1]) {
		t.Error("the earlier batch taught something else")
	}
}

func TestLabelsDoNotKeepTheirText(t *testing.T) {
	const size = 8 << 20
	cut := func() []string { return []string{strings.Repeat("a", size)[:1]} }
	m := newModel(t, rows([]float64{1}), rows([]float64{1}), klnmf.ModelOptions{ColLabels: []string{"a"}})
	before := liveBytes()
	var e klnmf.Entries[float64]
	e.Add(cut()[0], cut()[0], 1)
	kept := []any{
		&e,
		newModel(t, m.W(), m.H(), klnmf.ModelOptions{RowLabels: cut(), ColLabels: cut(), ComponentNames: cut()}),
		must(m.WithOptions(klnmf.ModelOptions{ColLabels: cut()})),
		must(m.WithRows(m.W(), cut())),
		must(m.WithColumns(cut())),
		newLearner(t, 1, 1, klnmf.LearnerOptions{ColLabels: cut(), ComponentNames: cut(), H0: m.H()}),
	}
	if held := liveBytes() - before; held > size/2 {
		t.Errorf("they hold %.0f bytes", held)
	}
	runtime.KeepAlive(kept)
}
