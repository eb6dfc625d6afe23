package klnmf

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// Ranked is a row or column with its value in a ranking.
type Ranked struct {
	Index int
	Label string // empty if the model has no labels
	Value float64
}

// TopPredictions returns the k columns with the largest values in row i of WH,
// largest first. Ties go to the lower index, here and in the other rankings.
func (m *Model[T]) TopPredictions(i, k int) []Ranked { return m.Recommend(i, k, nil) }

// TopColumns returns the k columns with the largest values in a component's row
// of H, largest first.
func (m *Model[T]) TopColumns(component, k int) []Ranked {
	_, cols, _ := m.Dims()
	return top(k, cols, m.opts.ColLabels, func(j int) float64 { return float64(m.ht.At(j, component)) })
}

// TopRows returns the k rows with the largest values in a component's column of
// W, largest first.
func (m *Model[T]) TopRows(component, k int) []Ranked {
	rows, _, _ := m.Dims()
	return top(k, rows, m.opts.RowLabels, func(i int) float64 { return float64(m.w.At(i, component)) })
}

// DistinctiveColumns returns the k columns that best tell a component from the others.
// A column's value is p·log(p/q), where p is its share of the component and q its share
// of all of WH. So a column that is large in every component does not rank high.
func (m *Model[T]) DistinctiveColumns(component, k int) []Ranked {
	return distinctive(&m.ht, m.shares()[1], component, k, m.opts.ColLabels)
}

// DistinctiveRows is [Model.DistinctiveColumns] for the rows.
func (m *Model[T]) DistinctiveRows(component, k int) []Ranked {
	return distinctive(&m.w, m.shares()[0], component, k, m.opts.RowLabels)
}

func distinctive[T mat.Float](f *mat.Dense[T], shares []float64, l, k int, labels []string) []Ranked {
	sum := 0.0
	for i := range shares {
		sum += float64(f.At(i, l))
	}
	return top(k, len(shares), labels, func(i int) float64 {
		if p := float64(f.At(i, l)) / sum; p > 0 && shares[i] > 0 {
			return max(-0.5, p*math.Log(p/shares[i])) // which only rounding could go below
		}
		return 0
	})
}

// lineShares returns the share of WH in each row, and in each column. With no rows, the
// components count alike.
func (m *Model[T]) lineShares() (shares [2][]float64) {
	rows, _, _ := m.Dims()
	sums := [2][]float64{m.w.ColSums(), m.ht.ColSums()}
	for l := 0; l < len(sums[1]) && rows == 0; l++ {
		sums[0][l] = 1 / cmp.Or(sums[1][l], 1)
	}
	total := kernel.Dot(sums[0], sums[1])
	for side, f := range [2]*mat.Dense[T]{&m.w, &m.ht} {
		lines, _ := f.Dims()
		for i := range lines {
			shares[side] = append(shares[side], kernel.Dot(f.Row(i), sums[1-side])/total)
		}
	}
	return shares
}

func top(k, n int, labels []string, value func(int) float64) []Ranked {
	r := newRanking(k, n)
	for i := 0; i < n && r.k > 0; i++ {
		r.offer(i, value(i))
	}
	return r.finish(labels)
}

// A ranking takes O(n·log k) time and O(k) memory: it collects candidates, and cuts
// them back to the best k whenever they have doubled.
type ranking struct {
	k    int
	bar  float64 // which a candidate must exceed
	best []Ranked
}

func newRanking(k, n int) *ranking { return &ranking{k: max(0, min(k, n)), bar: -1} }

// offer takes candidates in increasing order.
func (r *ranking) offer(index int, value float64) {
	if value > r.bar {
		r.best = append(r.best, Ranked{Index: index, Value: value})
		if len(r.best) == 2*r.k {
			r.cut()
			r.bar = r.best[r.k-1].Value
		}
	}
}

func (r *ranking) cut() {
	slices.SortFunc(r.best, func(a, b Ranked) int { return cmp.Or(cmp.Compare(b.Value, a.Value), a.Index-b.Index) })
	r.best = r.best[:min(r.k, len(r.best))]
}

func (r *ranking) finish(labels []string) []Ranked {
	r.cut()
	for place := 0; place < len(r.best) && labels != nil; place++ {
		r.best[place].Label = labels[r.best[place].Index]
	}
	return r.best
}
