package matio

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// The kinds of value that Options.AsZero can list.
const missingKind, negativeKind = "missing", "negative"

// zeroed counts the values that were read as zeros.
type zeroed struct {
	missing, negative int
	lowest            float64
}

func (o *Options) readsAsZero(kind string) bool { return slices.Contains(o.AsZero, kind) }

// allowsGaps reports whether a cell may be empty.
func (o *Options) allowsGaps() bool { return o.Missing != MissingNone || o.readsAsZero(missingKind) }

// orZero returns v, or zero if the options say so of its kind.
func (b *builder[T]) orZero(v T) T {
	switch {
	case v != v && b.opts.readsAsZero(missingKind):
		b.zeroed.missing++
	case v < 0 && v-v == 0 && b.opts.readsAsZero(negativeKind): // −∞ is no noise
		b.zeroed.negative++
		b.zeroed.lowest = min(b.zeroed.lowest, float64(v))
	default:
		return v
	}
	return 0
}

// notes says how many there were. The lowest shows whether they were only noise.
func (z zeroed) notes() (notes []string) {
	if z.missing > 0 {
		notes = append(notes, fmt.Sprintf("read %s as zero", count(z.missing, "missing value")))
	}
	if z.negative > 0 {
		notes = append(notes, fmt.Sprintf("read %s as zero, down to %.3g", count(z.negative, "negative value"), z.lowest))
	}
	return notes
}

// countLike adds to an error about a missing or negative value how many there are, if the file can be read again.
// One is a slip to mend, and many are the file's way of writing zeros.
func countLike[T mat.Float](err error, path string, opts Options, read func(*builder[T]) error) {
	var e *Error
	if !errors.As(err, &e) || e.Kind != ErrValue || !slices.Contains(e.Options, "AsZero") {
		return
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return
	}
	opts.Missing, opts.AsZero = MissingNone, []string{missingKind, negativeKind}
	counter := newBuilder[T](opts)
	counter.counting = true
	if read(counter) != nil {
		return
	}
	n := counter.zeroed.negative
	if slices.Contains(e.Options, "Missing") {
		n = counter.zeroed.missing
	}
	if n > 1 {
		e.Reason += fmt.Sprintf(", one of %d in the file", n)
	}
}
