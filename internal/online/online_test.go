package online

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/mat"
)

func learn(ctx context.Context, s *State, x mat.Matrix[float64]) error {
	workers := team.New(1)
	defer workers.Close()
	return Learn(ctx, s, x, workers)
}

func fresh(settings Settings) *State { return New(settings, Start{Fixed: make([]bool, settings.Rank)}) }

func numbersOf(s *State) (all []float64) {
	s.Write(func(numbers ...float64) { all = append(all, numbers...) })
	return all
}

// blockRows returns counts in which each row uses one of the given blocks of ten columns.
func blockRows(seed uint64, rows, cols int, blocks ...int) *mat.Dense[float64] {
	x := mat.NewDense[float64](rows, cols, nil)
	for i := range rows {
		copy(x.Row(i)[10*blocks[i%len(blocks)]:], slices.Repeat([]float64{8}, 10))
	}
	return dataset.Poisson(dataset.Rand(seed), x)
}

// At rank 1, H is the shares of the columns among the rows that are remembered.
func TestRankOneHasAClosedForm(t *testing.T) {
	first, second := []float64{6, 3, 1}, []float64{1, 1, 8}
	batch := func(row []float64) *mat.Dense[float64] { return mat.NewDense(100, 3, slices.Repeat(row, 100)) }
	s := fresh(Settings{Cols: 3, Rank: 1, HalfLife: 200})
	for _, row := range slices.Concat(slices.Repeat([][]float64{first}, 300), [][]float64{second, second}) {
		if err := learn(t.Context(), s, batch(row)); err != nil {
			t.Fatal(err)
		}
	}
	ht, _, _ := s.Answer()
	for j, got := range ht.Data() { // after one half-life, the two kinds of row weigh the same
		if want := (first[j] + second[j]) / 20; math.Abs(got/kernel.Sum(ht.Data())-want) > 1e-6 {
			t.Errorf("column %d has %v, want %v", j, got, want)
		}
	}
}

// A clock moves by 1/span for each row.
func TestMemoriesSpanWhatTheManualSays(t *testing.T) {
	s := fresh(Settings{Cols: 10, Rank: 2})
	for seen, lasting := range map[float64]float64{1e4: 1e4 / 4, 1e6: 1e6 - 0.75*(20_000+10*20)} {
		s.seen = seen - headStart
		if got := s.timePassed(1); math.Abs(got.recent*11*math.Sqrt(seen)-1) > 1e-3 || math.Abs(got.lasting*lasting-1) > 1e-3 {
			t.Errorf("after %v rows they span %v and %v", seen, 1/got.recent, 1/got.lasting)
		}
	}
}

// settled returns a state of rank 3 that has seen only two blocks.
func settled(t *testing.T, cols int) *State {
	s := fresh(Settings{Cols: cols, Rank: 3})
	if err := learn(t.Context(), s, blockRows(1, 2000, cols, 0, 1)); err != nil {
		t.Fatal(err)
	}
	return s
}

func births(s *State) float64 { return kernel.Sum(s.rebirths) }

func TestANewbornIsTrustedForWhatWillComeAgain(t *testing.T) {
	const rows, cols = 128, 30 + 128*10
	trustAfter := func(x mat.Matrix[float64]) float64 {
		s := settled(t, cols).newStep()
		s.ctx, s.team = t.Context(), team.New(1)
		defer s.team.Close()
		load(s, x, 0, rows)
		s.draftH()
		s.fitW()
		e := s.estimator(&s.lasting, 0)
		m := s.cheapestMerger(e)
		s.seed(e, m)
		return s.raiseNewborn(m.spare)
	}
	// Each of these rows has words that no other has. A component could fit them, and no later row.
	strays := blockRows(2, rows, cols, 0, 1)
	for i := range rows {
		copy(strays.Row(i)[30+10*i:], slices.Repeat([]float64{4}, 10))
	}
	if trust := trustAfter(strays); trust > 0 {
		t.Errorf("words that come once earn a trust of %v", trust)
	}
	// A third of the rows have a new block, so one in 43 of its counts is the first in its column.
	if trust, want := trustAfter(blockRows(3, rows, cols, 0, 1, 2)), 1-2.0/43; math.Abs(trust-want) > 0.01 {
		t.Errorf("a new block earns a trust of %v, want %v", trust, want)
	}
}

// A fuse is a context that ends once it has been asked so many times.
type fuse struct {
	context.Context
	left int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.Canceled
	}
	return nil
}

// The batch has several steps, and a rebirth in its first. That changes columns which the step does not use.
func TestACanceledBatchChangesNothing(t *testing.T) {
	s := settled(t, 30)
	before, reborn, x := numbersOf(s), births(s), blockRows(4, 400, 30, 2)
	for polls := 0; learn(&fuse{t.Context(), polls}, s, x) != nil; polls += 97 {
		if !slices.Equal(numbersOf(s), before) {
			t.Fatalf("the state changed, when canceled at poll %d", polls)
		}
	}
	if births(s) == reborn {
		t.Error("the batch had no rebirth")
	}
}

// The batch lacks one block, whose component fades and is given its weight back.
// That changes columns which no step uses, with no rebirth to have saved them.
func TestACanceledBatchUndoesTheReturnOfAFadedComponent(t *testing.T) {
	s := fresh(Settings{Cols: 20, Rank: 2})
	if err := learn(t.Context(), s, blockRows(1, 2000, 20, 0, 1)); err != nil {
		t.Fatal(err)
	}
	before, reborn, x := numbersOf(s), births(s), blockRows(2, 1000, 20, 0)
	weight, clock := slices.Min(s.recent.totals), s.recent.clock
	for polls := 0; learn(&fuse{t.Context(), polls}, s, x) != nil; polls += 97 {
		if !slices.Equal(numbersOf(s), before) {
			t.Fatalf("the state changed, when canceled at poll %d", polls)
		}
	}
	if faded := weight * math.Exp(clock-s.recent.clock); slices.Min(s.recent.totals) < 1.5*faded || births(s) != reborn {
		t.Error("the batch gave no weight back, or had a rebirth")
	}
}

func TestAStateReadsBackWhole(t *testing.T) {
	s := fresh(Settings{Cols: 20, Rank: 2, Masked: true, Shrink: 0.1})
	x := blockRows(5, 300, 20, 0, 1)
	if err := learn(t.Context(), s, x); err != nil {
		t.Fatal(err)
	}
	numbers := numbersOf(s)
	again := Read(s.Settings, s.fixed, Newest, numbers)
	if int64(len(numbers)) != s.Size(0, Newest) || again == nil {
		t.Fatalf("%d numbers were written, of %d, and they read as %v", len(numbers), s.Size(0, Newest), again)
	}
	if learn(t.Context(), s, x) != nil || learn(t.Context(), again, x) != nil || !slices.Equal(numbersOf(s), numbersOf(again)) {
		t.Error("the two go on differently")
	}
}

// Its denominator is the difference of two sums, and the least remainder would pass for evidence of a zero.
func TestAColumnThatIsAllGapsHasNoDenominator(t *testing.T) {
	const cols, unseen = 20, 3
	x := blockRows(1, 500, cols, 0, 1)
	for i := range 500 {
		x.Set(i, unseen, math.NaN())
	}
	s := fresh(Settings{Cols: cols, Rank: 2, Masked: true})
	if err := learn(t.Context(), s, x); err != nil {
		t.Fatal(err)
	}
	st := s.newStep()
	st.ctx, st.team = t.Context(), team.New(1)
	defer st.team.Close()
	load(st, x, 0, 100)
	st.draftH()
	st.fitW()
	st.addUp()
	denominators := func(j int) []float64 { return st.updates[int(st.place[j]-1)*st.updateSize()+st.stride:][:s.Rank] }
	if slices.Max(denominators(unseen)) != 0 || !slices.Equal(denominators(unseen+1), st.denominators) {
		t.Errorf("it has the denominators %v, and its neighbour %v of %v", denominators(unseen), denominators(unseen+1), st.denominators)
	}
}
