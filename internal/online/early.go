package online

import (
	"math/bits"
	"slices"

	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/mat"
)

// Steps from a random start are slow to part components that overlap, and often leave two on
// one topic. So a learner keeps its first rows, and starts again from a short fit of them
// whenever they have grown fourfold, until they are enough.
const (
	enoughRows            = 256
	mostRows, mostEntries = 4096, 1 << 20
)

// FitIterations and FitTolerance end that fit early, as the steps that follow go on from it.
const FitIterations, FitTolerance = 100, 1e-4

// Early rows are the arrays of a sparse matrix. The zero value means that the start is settled.
type Early struct {
	RowPtr []int
	Cols   []int32
	Values []float64
}

func (e Early) rows() int { return len(e.RowPtr) - 1 }

// informative returns how many of the rows have a positive entry.
func (e Early) informative() (n int) {
	for i := range e.rows() {
		if slices.ContainsFunc(e.Values[e.RowPtr[i]:e.RowPtr[i+1]], func(v float64) bool { return v > 0 }) {
			n++
		}
	}
	return n
}

func (e Early) full() bool { return e.rows() >= mostRows || len(e.Values) >= mostEntries }

// withRows leaves e's own entries as they are. It skips empty rows until there is another.
func withRows[T mat.Float](e Early, x mat.Matrix[T]) Early {
	rows, _ := x.Dims()
	for i := 0; i < rows && !e.full(); i++ {
		index, values := entry.Row(x, i)
		if e.rows() == 0 && !slices.ContainsFunc(values, func(v T) bool { return v > 0 }) {
			continue
		}
		for k, v := range values {
			if v != 0 || index != nil {
				e.Cols, e.Values = append(e.Cols, int32(entry.Column(index, k))), append(e.Values, float64(v))
			}
		}
		e.RowPtr = append(e.RowPtr, len(e.Cols))
	}
	return e
}

// A Fitted is a short fit of the early rows.
type Fitted struct {
	W, H      *mat.Dense[float64]
	Observers []float64 // by column: how many rows observe it, or nil
}

// A Fitter makes one, whose first components are those of fixedH, if that is not nil.
// It returns nil if it fails, as the start so far will do.
type Fitter func(x mat.Matrix[float64], fixedH *mat.Dense[float64]) *Fitted

// Restart returns the state to learn a batch in, and the rows to keep after it. It changes neither s nor kept.
func Restart[T mat.Float](s *State, kept Early, batch mat.Matrix[T], seed uint64, fit Fitter) (*State, Early) {
	if kept.RowPtr == nil {
		return s, kept
	}
	early, least := withRows(kept, batch), 2*s.Rank
	enough := early.informative() >= max(enoughRows, least) || early.full()
	grown := digitsInBase4(early.informative()/least) > digitsInBase4(kept.informative()/least)
	if enough || grown {
		s = s.fittedTo(early, seed, fit)
	}
	if enough {
		return s, Early{}
	}
	return s, early
}

// digitsInBase4 is 0 for 0, and grows by one whenever n grows fourfold.
func digitsInBase4(n int) int { return (bits.Len(uint(n)) + 1) / 2 }

// fittedTo returns a state that starts from a fit of the rows, or s if that fails.
func (s *State) fittedTo(early Early, seed uint64, fit Fitter) *State {
	ht, _, _ := s.Answer()
	var fixedH *mat.Dense[float64]
	if fixed := slices.Index(s.fixed, false); fixed > 0 { // a start that is not whole gives the first components
		fixedH = mat.NewStrided(s.Cols, fixed, s.Rank, ht.Data()).Transpose()
	}
	sparse, err := mat.NewCSR(early.rows(), s.Cols, early.RowPtr, early.Cols, early.Values)
	if err != nil {
		return s
	}
	var x mat.Matrix[float64] = sparse
	if !s.Absent && int64(sparse.NNZ()) >= csr.DenseFrom(early.rows(), s.Cols) {
		x = sparse.Dense()
	}
	found := fit(x, fixedH)
	if found == nil {
		return s
	}

	start := Start{Seed: seed, Ht: ht, Fixed: slices.Clone(s.fixed), Counts: found.W.ColSums()}
	start.Rows = float64(min(early.rows(), enoughRows))
	start.Observed = SharesOf(found.Observers, float64(early.rows()))
	start.Taught, _ = s.Evidence()
	for l, size := range found.H.Transpose().ColSums() {
		start.Counts[l] *= size
		if s.fixed[l] || size == 0 {
			continue
		}
		for j, v := range found.H.Row(l) {
			ht.Set(j, l, v/size)
		}
	}
	state := New(s.Settings, start)
	Scale(state, x)
	return state
}

// SharesOf divides the counts by the rows, in place.
func SharesOf(counts []float64, rows float64) []float64 {
	for j := range counts {
		counts[j] = min(1, counts[j]/rows)
	}
	return counts
}
