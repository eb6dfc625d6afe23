package matio

import (
	"math"
	"slices"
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
	err.Reason += " at index [" + strconv.Itoa(i) + ", " + strconv.Itoa(j) + "]"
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

// table finishes the reading.
func (b *builder[T]) table() (*Table[T], error) {
	if b.rows == 0 || b.cols == 0 {
		return nil, errorf(ErrMalformed, "the file holds no data")
	}
	// Even empty rows take memory, which a few bytes must not be able to claim.
	if b.opts.MaxDim == 0 && !b.distinct && (max(b.rows, b.cols)-1e6)/100 > len(b.values) {
		return nil, errorf(ErrTooLarge, "a %d×%d matrix is implausibly large for %s",
			b.rows, b.cols, count(len(b.values), "value")).see("MaxDim")
	}
	if b.opts.Transpose {
		b.rows, b.cols = b.cols, b.rows
		b.i, b.j = b.j, b.i
		b.rowLabels, b.colLabels = b.colLabels, b.rowLabels
	}
	m, err := b.matrix()
	if err != nil {
		return nil, err
	}
	return &Table[T]{m, b.rowLabels, b.colLabels, b.source}, nil
}

func (b *builder[T]) matrix() (mat.Matrix[T], error) {
	if b.distinct && b.suitsDense(len(b.values)) {
		d := mat.NewDense[T](b.rows, b.cols, nil)
		for k, v := range b.values {
			d.Data()[int(b.i[k])*b.cols+int(b.j[k])] = v
		}
		b.source.Nonzeros = countNonzeros(b.values)
		return d, nil
	}
	s, err := mat.FromTriplets(b.rows, b.cols, b.i, b.j, b.values)
	if err != nil {
		return nil, err
	}
	b.source.Repeats = len(b.values) - s.NNZ()
	sumsMayOverflow := b.source.Repeats > 0 && !slices.ContainsFunc(b.values, isInf)
	for i := range b.rows {
		_, values := s.Row(i)
		if sumsMayOverflow && slices.ContainsFunc(values, isInf) {
			return nil, errorf(ErrValue, "a repeated pair adds up to more than float%d holds", bitSize[T]())
		}
		b.source.Nonzeros += countNonzeros(values)
	}
	if b.suitsDense(s.NNZ()) {
		return s.Dense(), nil
	}
	return s, nil
}

// suitsDense reports whether the dense kernels would be the faster ones: they
// spend on five or six cells what the sparse ones spend on one stored entry.
func (b *builder[T]) suitsDense(stored int) bool {
	return b.opts.Missing != MissingAbsent && 5*int64(stored) >= int64(b.rows)*int64(b.cols)
}

func isInf[T mat.Float](v T) bool { return math.IsInf(float64(v), 0) }

func countNonzeros[T mat.Float](values []T) (n int) {
	for _, v := range values {
		if v != 0 && v == v {
			n++
		}
	}
	return n
}
