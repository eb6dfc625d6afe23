package matio

import (
	"fmt"
	"math"
	"strconv"

	"github.com/go-nmf/nmf/mat"
)

// A builder gathers what a parser finds and makes a Table of it. Entries are
// held as triplets, so memory follows the nonzeros actually read, whatever the
// format and whatever its header promises.
type builder[T mat.Float] struct {
	opts                 Options
	source               Source
	rows, cols           int
	rowLabels, colLabels []string

	i, j     []int32
	values   []T
	promised int  // the number of entries a header announced, if any
	distinct bool // the format cannot list an entry twice
}

// setShape records the dimensions if they are within the limit.
func (b *builder[T]) setShape(rows, cols int64) *Error {
	if limit := b.opts.maxDim(); max(rows, cols) > int64(limit) {
		return errorf(ErrTooLarge, "a %d×%d matrix exceeds the limit of %d rows or columns", rows, cols, limit).see("MaxDim")
	}
	b.rows, b.cols = int(rows), int(cols)
	return nil
}

// promise records the number of entries in a header if it is within the limit.
func (b *builder[T]) promise(entries int64) *Error {
	if limit := b.opts.maxEntries(); entries > int64(limit) {
		return errorf(ErrTooLarge, "%d entries exceed the limit of %d", entries, limit).see("MaxEntries")
	}
	b.promised = int(entries)
	return nil
}

// add takes the value of entry (i, j), NaN if it is missing.
func (b *builder[T]) add(i, j int, v T) *Error {
	switch {
	case v != v:
		if b.opts.Missing == MissingNone {
			return errorf(ErrValue, "empty or missing value").see("Missing")
		}
		b.source.Missing++
		if b.opts.Missing == MissingAbsent {
			return nil
		}
	case v == 0 && b.opts.Missing != MissingAbsent:
		return nil
	case b.opts.NonNegative && v < 0:
		return errorf(ErrValue, "negative value")
	case b.opts.NonNegative && float64(v) > math.MaxFloat64:
		return errorf(ErrValue, "infinite value")
	}
	if len(b.values) == cap(b.values) {
		if err := b.grow(); err != nil {
			return err
		}
	}
	b.i, b.j, b.values = append(b.i, int32(i)), append(b.j, int32(j)), append(b.values, v)
	return nil
}

// addBinary is add for formats without lines, whose errors name the entry.
func (b *builder[T]) addBinary(i, j int, v float64) error {
	var err *Error
	if rounded := float64(T(v)); rounded != v && (rounded == 0 || math.IsInf(rounded, 0)) {
		err = rangeError[T]()
	} else if err = b.add(i, j, T(v)); err == nil {
		return nil
	}
	err.Reason += fmt.Sprintf(" at index [%d, %d]", i, j)
	return err.quoting(strconv.AppendFloat(nil, v, 'g', -1, 64))
}

// grow makes room for more entries. A header's promise is trusted only up to a
// multiple of what the file has delivered.
func (b *builder[T]) grow() *Error {
	n, limit := len(b.values), b.opts.maxEntries()
	if n >= limit {
		return errorf(ErrTooLarge, "more than the limit of %d entries", limit).see("MaxEntries")
	}
	extra := max(n/2, 1024)
	if b.promised > n {
		extra = b.promised - n
		for extra/16 > max(n, 1024) {
			extra /= 16
		}
	}
	size := n + min(extra, limit-n)
	b.i, b.j, b.values = withCap(b.i, size), withCap(b.j, size), withCap(b.values, size)
	return nil
}

func withCap[E any](s []E, size int) []E { return append(make([]E, 0, size), s...) }
