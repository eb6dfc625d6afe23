package online

import (
	"math"

	"github.com/go-nmf/nmf/internal/kernel"
)

// A memory holds means over rows, in which older rows count for less.
//
// Fading every column at every step would take n·r. So the clock runs on, and a column's
// record says when it was last brought up to date.
type memory struct {
	*Settings
	clock        float64   // a row's weight is e^−t, where t is how far this has moved since the row came
	cells        float64   // how many entries of a row are observed
	positive     float64   // and how many are positive
	totals       []float64 // by component: its counts in a row
	denominators []float64 // by component: its denominator in a column that every row observes
	records      []float64 // by column
}

// The parts of a record. Rank counts follow them and then, if X is masked, Rank denominators.
const (
	stamp    = iota // the clock at its last update
	observed        // the share of rows that observe the column, if X is masked
	firstCount
)

func (s *Settings) recordSize() int {
	if s.Masked {
		return firstCount + 2*s.Rank
	}
	return firstCount + s.Rank
}

// record returns that of column j, and its counts and denominators. Denominators is empty unless X is
// masked.
func (m *memory) record(j int) (record, counts, denominators []float64) {
	size := m.recordSize()
	record = m.records[j*size:][:size]
	return record, record[firstCount:][:m.Rank], record[firstCount+m.Rank:]
}

// forgotten is the age at which a weight is zero. Any later, and products would turn subnormal.
const forgotten = 200

// fading returns what a record must be multiplied by to bring it up to date.
func (m *memory) fading(record []float64) float64 {
	if age := m.clock - record[stamp]; age < forgotten {
		return math.Exp(-age)
	}
	return 0
}

// begin makes component l equal to h, which sums to 1 or 0, with the given weight.
func (m *memory) begin(l int, h []float64, weight float64) {
	m.totals[l] = weight * kernel.Sum(h)
	m.denominators[l] = weight
	m.cells, m.positive = float64(m.Cols), 1
	for j, v := range h {
		record, counts, denominators := m.record(j)
		counts[l] = weight * v
		if m.Masked {
			record[observed], denominators[l] = 1, weight
		}
	}
}

// observe takes a memory of rows with no gaps. It makes it one in which only the given share of the
// rows observed each column.
func (m *memory) observe(share func(j int) float64) {
	const rarest = 1e-30 // so that some entry is observed
	m.cells = 0
	clear(m.totals)
	for j := range m.Cols {
		record, counts, _ := m.record(j)
		scale(record[observed:], max(rarest, share(j)))
		add(m.totals, counts)
		m.cells += record[observed]
	}
}

// rescale multiplies the sum of a row by the given factor, and sets its observed cells.
func (m *memory) rescale(factor, cells float64) {
	coverage := cells / m.cells
	m.cells = cells
	scale(m.totals, factor)
	scale(m.denominators, factor/coverage)
	for j := range m.Cols {
		record, _, _ := m.record(j)
		record[observed] *= coverage
		scale(record[firstCount:], factor)
	}
}

// faded reports whether component l has less than half of the given count.
func (m *memory) faded(l int, count float64) bool {
	return 0 < m.totals[l] && m.totals[l] < count/2
}

// reweigh gives component l that count, and keeps its shape.
func (m *memory) reweigh(l int, count float64) {
	factor := min(1e30, count/m.totals[l])
	m.totals[l] *= factor
	m.denominators[l] *= factor
	for j := range m.Cols {
		_, counts, denominators := m.record(j)
		counts[l] *= factor
		if m.Masked {
			denominators[l] *= factor
		}
	}
}

// blend sets mean to keep·mean + weight·updates.
func blend(mean []float64, keep float64, updates []float64, weight float64) {
	for l, v := range updates[:len(mean)] {
		mean[l] = keep*mean[l] + weight*v
	}
}

func add(sums, values []float64) {
	for l, v := range values[:len(sums)] {
		sums[l] += v
	}
}

func scale(values []float64, factor float64) {
	for l := range values {
		values[l] *= factor
	}
}
