package klnmf

import (
	"cmp"
	"slices"
)

// Ranked is a row or column with its value in a ranking.
type Ranked struct {
	Index int
	Label string // empty if the model has no labels
	Value float64
}

// TopPredictions returns the k columns with the largest values in row i of WH,
// largest first. Ties go to the lower index, here and in the other rankings.
func (m *Model[T]) TopPredictions(i, k int) []Ranked {
	_, cols, _ := m.Dims()
	return top(k, cols, m.opts.ColLabels, func(j int) float64 { return m.Predict(i, j) })
}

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

// top takes O(n·log k) time and O(k) memory: it collects candidates, and cuts
// them back to the best k whenever they have doubled.
func top(k, n int, labels []string, value func(int) float64) []Ranked {
	if k = min(k, n); k <= 0 {
		return nil
	}
	best, bar := make([]Ranked, 0, min(2*k, n)), -1.0
	cut := func() {
		slices.SortFunc(best, func(a, b Ranked) int { return cmp.Or(cmp.Compare(b.Value, a.Value), a.Index-b.Index) })
		best = best[:k]
		bar = best[k-1].Value
	}
	for i := range n {
		if v := value(i); v > bar {
			if best = append(best, Ranked{Index: i, Value: v}); len(best) == 2*k {
				cut()
			}
		}
	}
	cut()
	for place := 0; place < k && labels != nil; place++ {
		best[place].Label = labels[best[place].Index]
	}
	return best
}
