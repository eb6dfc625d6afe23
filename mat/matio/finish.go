package matio

import (
	"slices"
	"strings"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/number"
	"github.com/go-nmf/nmf/mat/matio/internal/store"
)

// finish makes a Table of all that has not been handed on.
func (b *builder[T]) finish() (*Table[T], error) {
	rows, _ := oriented(b.opts.Transpose, b.rows, b.cols)
	return b.take(rows - b.batches.first)
}

// take makes a Table of the entries held, which lie in so many rows.
func (b *builder[T]) take(rows int) (*Table[T], error) {
	_, cols := oriented(b.opts.Transpose, b.rows, b.cols)
	if rows == 0 || cols == 0 {
		return nil, errorf(ErrMalformed, "the file holds no data")
	}
	// Even empty rows take memory, which a few bytes must not be able to claim.
	held := b.stored()
	if b.opts.MaxDim == 0 && int64(max(rows, cols)-1e6)/100 > held || rows > b.opts.maxDim() {
		return nil, errorf(ErrTooLarge, "a %d×%d matrix is implausibly large for %s", b.rows, b.cols, count(int(held), "value")).see("MaxDim")
	}
	if b.settle != nil {
		if err := b.settle(rows); err != nil {
			return nil, err
		}
	}
	if err := b.applyVocabulary(); err != nil {
		return nil, err
	}
	if b.opts.Transpose && b.batches.first == 0 && !b.batches.flowing() {
		rows = b.cols // which settle may have changed
	}
	_, cols = oriented(b.opts.Transpose, b.rows, b.cols)
	m, err := b.entries.Matrix(rows, cols)
	switch err {
	case nil:
	case store.ErrMemory:
		return nil, b.outOfMemory()
	case store.ErrOverflow:
		return nil, errorf(ErrValue, "a repeated pair adds up to more than float%d holds", number.BitSize[T]())
	default:
		return nil, err
	}

	t := &Table[T]{Matrix: m}
	rowLabels, colLabels := oriented(b.opts.Transpose, &b.labels[0], &b.labels[1])
	t.ColLabels = *colLabels
	if *rowLabels != nil {
		t.RowLabels, *rowLabels = (*rowLabels)[:rows:rows], (*rowLabels)[rows:]
	}
	b.source.Repeats += b.entries.Repeats
	for _, v := range store.Values(m) {
		if v != 0 && v == v {
			b.source.Nonzeros++
		}
	}
	b.warnOfTotals(t)
	t.Source = b.source
	t.Source.Notes = append(slices.Clip(b.source.Notes), b.zeroed.notes()...)
	if b.source.Format != "xlsx" {
		t.Source.Encoding = b.encoding
	}
	b.emptyStore()
	return t, nil
}

// warnOfTotals points out a spreadsheet's sums, which would dominate a fit. Sums are half of
// all that a table holds, or a third beside subtotals, and no word's counts come near that.
func (b *builder[T]) warnOfTotals(t *Table[T]) {
	for side, labels := range [2][]string{t.RowLabels, t.ColLabels} {
		at := slices.IndexFunc(labels, func(label string) bool {
			return len(label) <= len("grand totals") && slices.Contains([]string{"total", "totals", "grand total", "sum"}, strings.ToLower(label))
		})
		if at >= 0 && shareOf(t.Matrix, side, at) > 0.33 {
			b.warn(errorf(ErrAmbiguous, "a row or column was read as data, but may hold sums").quoting([]byte(labels[at])))
		}
	}
}

// shareOf returns the part of m's sum that lies in a row (side 0) or a column.
func shareOf[T mat.Float](m mat.Matrix[T], side, line int) float64 {
	var part, all float64
	for _, v := range store.Values(m) {
		if v > 0 {
			all += float64(v)
		}
	}
	var at, dims [2]int
	dims[0], dims[1] = m.Dims()
	for at[side] = line; at[1-side] < dims[1-side]; at[1-side]++ {
		if v := m.At(at[0], at[1]); v > 0 {
			part += float64(v)
		}
	}
	return part / all
}
