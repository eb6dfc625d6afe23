package matio

import (
	"fmt"
	"math"
	"strconv"

	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/internal/machine/heap"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/number"
	"github.com/go-nmf/nmf/mat/matio/internal/store"
)

// A builder gathers what a parser finds, and makes a Table of it or of each batch. It
// knows the matrix as the file has it, and transposes last.
type builder[T mat.Float] struct {
	opts       Options
	source     Source
	rows, cols int
	labels     [2][]string // of rows and columns, less those of the batches handed on
	vocabulary []string
	encoding   string // of the text being read, as far as is known
	asciiSoFar bool   // it is UTF-8 only for want of evidence

	// settle, if set, is the parser's last word on the labels and shape of the next n rows.
	settle   func(n int) error
	renumber [2][]int32 // which it may also set

	entries  store.Store[T]
	earlier  int64 // entries in the batches handed on
	promised int64 // the most entries that a header allows, if it says
	room     float64
	batches  batches[T]

	zeroed zeroed

	unstored  int64 // values listed but not stored
	allowance int64 // for those, before any is stored and less what lines have cost
	granted   int64 // so many are allowed in any case

	// recount, if set, reads the file once more to count the entries that it will store,
	// up to the given number. Counting is the builder that it does that with.
	recount  func(most int64) (int64, *Error)
	counting bool
}

// Values that are not stored take time but no memory, so they have a limit of their own.
// It allows for a table that begins with many empty rows, and then is 99.99% zeros.
// A line of delimited text takes as long as several values, and counts as such.
const unstoredAnyway, unstoredPerEntry, lineCost = 30_000_000, 10_000, 5

func newBuilder[T mat.Float](opts Options) *builder[T] {
	b := &builder[T]{opts: opts, room: math.Inf(1), allowance: unstoredAnyway, granted: int64(opts.MaxEntries)}
	if opts.MaxEntries == 0 {
		b.room = 0.9 * heap.Available()
	}
	b.emptyStore()
	return b
}

func (b *builder[T]) emptyStore() {
	b.earlier += int64(b.entries.Count)
	b.entries = store.Store[T]{Place: b.place, Sparse: b.opts.Missing == MissingAbsent, Room: b.room}
}

// oriented returns a pair that is in the file's order in the result's order, or the reverse.
func oriented[V any](transpose bool, row, col V) (V, V) {
	if transpose {
		return col, row
	}
	return row, col
}

// place returns where entry (i, j) of the file goes in the Table being made.
func (b *builder[T]) place(i, j int) (int, int) {
	i, j = oriented(b.opts.Transpose, i, j)
	i -= b.batches.first
	if b.renumber[0] != nil {
		i = int(b.renumber[0][i])
	}
	if b.renumber[1] != nil {
		j = int(b.renumber[1][j])
	}
	return i, j
}

// setShape records the dimensions if they are within the limit.
func (b *builder[T]) setShape(rows, cols int64) *Error {
	limit := b.opts.maxDim()
	long, wide := oriented(b.opts.Transpose, rows, cols)
	if wide > int64(limit) || long > int64(limit) && (!b.batches.flowing() || long >= math.MaxInt32) {
		return errorf(ErrTooLarge, "a %d×%d matrix exceeds the limit of %d rows or columns", rows, cols, limit).see("MaxDim")
	}
	b.rows, b.cols = int(rows), int(cols)
	return nil
}

// promise records the number of entries in a header if it is within the limit. Most is how
// many that may lead to, or 0 if it says little of that.
func (b *builder[T]) promise(entries, most int64) *Error {
	if limit := b.opts.maxEntries(); entries > int64(limit) && !b.batches.flowing() && !b.counting {
		return errorf(ErrTooLarge, "%d entries exceed the limit of %d", entries, limit).see("MaxEntries")
	}
	b.promised = most
	if !b.batches.flowing() {
		b.expect()
	}
	return nil
}

// promiseCells is promise for a format that lists its zeros too, and so does not say how
// much will be stored.
func (b *builder[T]) promiseCells() *Error {
	cells := int64(b.rows) * int64(b.cols)
	const worthCounting = 1 << 20
	if b.recount == nil || cells < worthCounting || cells > int64(b.opts.maxEntries()) {
		return b.promise(cells, cells)
	}
	enough := csr.DenseFrom(b.rows, b.cols)
	if b.entries.Sparse {
		enough = cells
	}
	stored, err := b.recount(enough)
	if err != nil {
		return err
	}
	if stored < enough {
		return b.promise(cells, stored)
	}
	return b.promise(cells, cells)
}

func (b *builder[T]) expect() {
	if rows, cols := oriented(b.opts.Transpose, b.rows, b.cols); b.promised > 0 {
		b.entries.Expect(rows, cols, b.promised)
	}
}

// add takes the value of entry (i, j), NaN if it is missing.
func (b *builder[T]) add(i, j int, v T) *Error {
	if row, _ := oriented(b.opts.Transpose, i, j); b.batches.flowing() && row != b.batches.row {
		if err := b.beginRow(row); err != nil {
			return err
		}
	}
	if b.opts.AsZero != nil {
		v = b.orZero(v)
	}
	switch {
	case v != v:
		if b.opts.Missing == MissingNone {
			return errorf(ErrValue, "empty or missing value").see("Missing", "AsZero")
		}
		b.source.Missing++
		if b.opts.Missing == MissingAbsent {
			return b.leaveOut()
		}
	case v == 0 && b.opts.Missing != MissingAbsent:
		return b.leaveOut()
	case b.opts.NonNegative && math.IsInf(float64(v), 0):
		return errorf(ErrValue, "infinite value")
	case b.opts.NonNegative && v < 0:
		return errorf(ErrValue, "negative value").see("AsZero")
	}
	switch limit := b.opts.maxEntries(); {
	case b.entries.Count >= limit:
		return errorf(ErrTooLarge, "more than the limit of %d entries", limit).see("MaxEntries")
	case b.counting:
		b.entries.Count++
	case b.entries.Add(i, j, v) != nil:
		return b.outOfMemory()
	}
	return nil
}

// leaveOut counts a value that is not stored.
func (b *builder[T]) leaveOut() *Error {
	b.unstored++
	if b.tooEmpty() {
		return b.emptinessError()
	}
	return nil
}

func (b *builder[T]) stored() int64 { return b.earlier + int64(b.entries.Count) }

func (b *builder[T]) tooEmpty() bool {
	return b.unstored-b.allowance > unstoredPerEntry*b.stored() && b.unstored > b.granted
}

func (b *builder[T]) emptinessError() *Error {
	return errorf(ErrTooLarge, "%d zeros or missing values beside %s exceed the limit; to read on, allow as many entries as the file lists",
		b.unstored, count(int(b.stored()), "stored value")).see("MaxEntries")
}

// keepLabel returns text as a label, whose memory it counts.
func (b *builder[T]) keepLabel(text []byte) (string, *Error) {
	const overhead = 80 // with the slack of a growing slice or map
	b.entries.Room -= float64(len(text) + overhead)
	if b.entries.Room < 0 {
		return "", b.outOfMemory()
	}
	return string(text), nil
}

func (b *builder[T]) outOfMemory() *Error {
	return errorf(ErrMemory, "the matrix needs more than the %.2g GiB of memory that is available", b.room/(1<<30))
}

// addBinary is add for formats without lines, whose errors name the entry.
func (b *builder[T]) addBinary(i, j int, v float64) error {
	var err *Error
	if rounded := float64(T(v)); rounded != v && (rounded == 0 || math.IsInf(rounded, 0)) {
		err = rangeError[T]()
	} else if err = b.add(i, j, T(v)); err == nil {
		return nil
	}
	if err.Kind != ErrValue {
		return err
	}
	err.Reason += fmt.Sprintf(" at index [%d, %d]", i, j)
	return err.quoting(strconv.AppendFloat(nil, v, 'g', -1, 64))
}

func (b *builder[T]) notef(format string, args ...any) {
	b.source.Notes = append(b.source.Notes, fmt.Sprintf(format, args...))
}

// warn adds a warning, unless an earlier batch gave its like.
func (b *builder[T]) warn(warning *Error) {
	for _, earlier := range b.source.Warnings {
		if earlier.Reason == warning.Reason {
			return
		}
	}
	b.source.Warnings = append(b.source.Warnings, warning)
}

func rangeError[T mat.Float]() *Error {
	return errorf(ErrValue, "value out of the range of float%d", number.BitSize[T]())
}
