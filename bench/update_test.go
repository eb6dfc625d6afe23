package bench

import (
	"fmt"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// A history is rows in the order of their arrival, with the columns in the order of their first use.
type history struct {
	entries [][3]float64 // row, column and value
	widths  []int        // by row: the columns in use after it
}

func newHistory(x *mat.CSR[float64], order []int) (h history) {
	place := map[int32]int{}
	for i, row := range order {
		index, values := x.Row(row)
		for k, j := range index {
			if _, known := place[j]; !known {
				place[j] = len(place)
			}
			h.entries = append(h.entries, [3]float64{float64(i), float64(place[j]), values[k]})
		}
		h.widths = append(h.widths, len(place))
	}
	return h
}

// part returns some of the rows, over the first so many columns.
func (h history) part(first, end, width int) *mat.CSR[float64] {
	var rows, cols []int
	var values []float64
	for _, e := range h.entries {
		if i, j := int(e[0]), int(e[1]); first <= i && i < end && j < width {
			rows, cols, values = append(rows, i-first), append(cols, j), append(values, e[2])
		}
	}
	return must(mat.FromTriplets(end-first, width, rows, cols, values))
}

// update does what fit -online -from does, in five passes.
func (h history) update(b *testing.B, model *klnmf.Model[float64], first, end int) *klnmf.Model[float64] {
	l, x := must(model.Learner(klnmf.LearnerOptions{Rows: end - first})), h.part(first, end, h.widths[end-1])
	must(0, l.AddColumns(h.widths[end-1]-h.widths[first-1]))
	for pass := range uint64(5) {
		must(0, dataset.Teach(b.Context(), l, x, dataset.Rand(pass).Perm(end-first), 4096))
	}
	return must(l.Model(nil))
}

// BenchmarkUpdate fits nine tenths of the rows, and updates the model with the rest and their new
// words, at once and in ten parts. It reports how far the divergence of all the rows is then above
// that of a fresh fit, with a new seed each time. The old model makes a new word infinitely
// unlikely, so the gain over it is taken on the old words alone.
func BenchmarkUpdate(b *testing.B) {
	needLong(b)
	for _, d := range dataset.Texts() {
		for _, order := range []string{"shuffled", "sorted"} {
			b.Run(fmt.Sprintf("problem=%s/order=%s", d.Name, order), func(b *testing.B) {
				x := d.Load(b).(*mat.CSR[float64])
				rows, _ := x.Dims()
				old, sums := rows-rows/10, map[string]float64{}
				for seed := uint64(0); b.Loop(); seed++ {
					arrival := dataset.Rand(seed).Perm(rows)
					if order == "sorted" {
						slices.Sort(arrival)
					}
					h := newHistory(x, arrival)
					divergence := func(model *klnmf.Model[float64], width int) float64 {
						all, components := h.part(0, rows, width), mat.NewStrided(d.Rank, width, len(model.H().Row(0)), model.H().Data())
						return dataset.Divergence(all, must(must(klnmf.NewModel(nil, components, klnmf.ModelOptions{})).Transform(b.Context(), all)), components)
					}
					oldWords, words := h.widths[old-1], h.widths[rows-1]
					fresh := fit(b, h.part(0, rows, words), d.Rank, klnmf.Options{Seed: seed}).Divergence
					before := must(fit(b, h.part(0, old, oldWords), d.Rank, klnmf.Options{Seed: seed}).Model(nil, nil))
					once, often := h.update(b, before, old, rows), before
					for k := range 10 {
						often = h.update(b, often, old+k*(rows-old)/10, old+(k+1)*(rows-old)/10)
					}
					sums["%above-1"] += divergence(once, words)/fresh - 1
					sums["%above-10"] += divergence(often, words)/fresh - 1
					sums["%gain"] += 1 - divergence(once, oldWords)/divergence(before, oldWords)
				}
				for unit, sum := range sums {
					b.ReportMetric(100*sum/float64(b.N), unit)
				}
			})
		}
	}
}

// BenchmarkRecommend asks for the ten best of 100,000 columns at rank 20, for a row that has 100.
func BenchmarkRecommend(b *testing.B) {
	const cols, rank = 100_000, 20
	rng := dataset.Rand(1)
	model := must(klnmf.NewModel(dataset.Uniform(rng, 64, rank), dataset.Uniform(rng, rank, cols), klnmf.ModelOptions{}))
	var has []int32
	for j := int32(0); j < cols; j += cols / 100 {
		has = append(has, j)
	}
	for i := 0; b.Loop(); i++ {
		model.Recommend(i%64, 10, has)
	}
}
