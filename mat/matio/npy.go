package matio

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// An npyArray streams the elements of a NumPy array.
type npyArray struct {
	r       *bufio.Reader
	kind    byte // 'f', 'i', 'u' or 'b' for numbers, 'S' or 'U' for strings
	size    int  // of a number, in bytes
	order   binary.ByteOrder
	fortran bool
	shape   []int64
}

func (b *builder[T]) readNPY(r *bufio.Reader) error {
	if err := b.admit("npy"); err != nil {
		return err
	}
	a, err := openNPY(r)
	if err != nil {
		return err
	}
	return b.addArray(a)
}

// addArray reads a as the whole matrix. A vector becomes one column. With more than two axes, the last
// gives the columns and the others the rows, as in NumPy's reshape(-1, n).
func (b *builder[T]) addArray(a *npyArray) error {
	if len(a.shape) == 0 {
		return errorf(ErrUnsupported, "the array is a single number")
	}
	shape := a.shape
	if len(shape) == 1 {
		shape = append(shape, 1)
	}
	leading, rows := shape[:len(shape)-1], 1.0 // in which the product cannot wrap around
	for _, n := range leading {
		rows = min(rows*float64(n), 1e18)
	}
	if a.fortran != b.opts.Transpose {
		b.holdWhole()
	}
	if err := b.setShape(int64(rows), shape[len(leading)]); err != nil {
		return err
	}
	if len(leading) > 1 {
		b.notef("unfolded an array of shape %v, so that its last axis gives the columns", shape)
	}
	if err := b.promiseCells(); err != nil {
		return err
	}
	inner, outer := oriented(a.fortran, b.cols, b.rows)
	for k := range outer * min(1, inner) {
		for l := range inner {
			v, err := a.next()
			if err != nil {
				return err
			}
			i, j := k, l
			if a.fortran {
				i, j = inCOrder(l, leading), k
			}
			if err := b.addBinary(i, j, v); err != nil {
				return err
			}
		}
	}
	return a.finish()
}

// inCOrder converts an index into an array of the given shape from Fortran's order, in which the
// first axis runs fastest, to that in which the last does.
func inCOrder(index int, shape []int64) (converted int) {
	last := len(shape) - 1
	for _, n := range shape[:last] {
		converted = converted*int(n) + index%int(n)
		index /= int(n)
	}
	return converted*int(shape[last]) + index
}

// openNPY reads the header of an array.
func openNPY(r *bufio.Reader) (*npyArray, error) {
	var prefix [len(npyMagic) + 2]byte
	if _, err := io.ReadFull(r, prefix[:]); err != nil {
		return nil, err
	}
	var length [4]byte
	lengthSize := 4
	switch version := prefix[len(npyMagic)]; {
	case string(prefix[:len(npyMagic)]) != npyMagic:
		return nil, errorf(ErrMalformed, "not a NumPy array").quoting(prefix[:])
	case version < 1 || version > 3:
		return nil, errorf(ErrUnsupported, "version %d of the .npy format cannot be read", version)
	case version == 1:
		lengthSize = 2
	}
	if _, err := io.ReadFull(r, length[:lengthSize]); err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > math.MaxUint16 {
		return nil, errorf(ErrTooLarge, "an array header of %d bytes is too long", size)
	}
	header := make([]byte, size)
	if _, err := io.ReadFull(r, header); err != nil {
		return nil, err
	}
	a := &npyArray{r: r}
	if err := a.parseHeader(string(header)); err != nil {
		return nil, err.quoting(header)
	}
	return a, nil
}

// parseHeader reads a Python literal such as
// {'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }.
func (a *npyArray) parseHeader(header string) *Error {
	header = strings.NewReplacer(" ", "", `"`, "'").Replace(header)
	between := func(start, end string) (string, bool) {
		_, rest, started := strings.Cut(header, start)
		value, _, ended := strings.Cut(rest, end)
		return value, started && ended
	}
	a.fortran = strings.Contains(header, "'fortran_order':True")
	shape, ok := between("'shape':(", ")")
	if !ok || !a.fortran && !strings.Contains(header, "'fortran_order':False") {
		return errorf(ErrMalformed, "the array header lacks a shape or an order")
	}
	for field := range strings.FieldsFuncSeq(shape, func(c rune) bool { return c == ',' }) {
		n, ok := number.Digits([]byte(strings.TrimSuffix(field, "L"))) // Python 2 wrote 3L
		if !ok {
			return errorf(ErrMalformed, "the array has an impossible shape")
		}
		a.shape = append(a.shape, n)
	}
	if descr, _ := between("'descr':'", "'"); !a.parseType(descr) {
		return errorf(ErrUnsupported, "only arrays of floats up to 64 bits, integers or bools can be read")
	}
	return nil
}

func (a *npyArray) parseType(descr string) bool {
	a.order = binary.LittleEndian
	if strings.HasPrefix(descr, ">") {
		a.order = binary.BigEndian
	}
	switch descr = strings.TrimLeft(descr, "<>|="); descr {
	case "f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1", "S3", "U3":
		a.kind = descr[0]
		a.size, _ = strconv.Atoi(descr[1:])
		return true
	}
	return false
}

// next returns the next element.
func (a *npyArray) next() (float64, error) {
	raw, err := a.r.Peek(a.size)
	if err != nil {
		return 0, err
	}
	var bits uint64
	switch a.size {
	case 1:
		bits = uint64(raw[0])
	case 2:
		bits = uint64(a.order.Uint16(raw))
	case 4:
		bits = uint64(a.order.Uint32(raw))
	case 8:
		bits = a.order.Uint64(raw)
	default:
		return 0, errorf(ErrUnsupported, "the array holds text, not numbers")
	}
	a.r.Discard(a.size)
	switch {
	case a.kind == 'i':
		unused := 64 - 8*a.size
		return float64(int64(bits<<unused) >> unused), nil
	case a.kind != 'f':
		return float64(bits), nil
	case a.size == 2:
		return fromHalf(uint16(bits)), nil
	case a.size == 4:
		return float64(math.Float32frombits(uint32(bits))), nil
	}
	return math.Float64frombits(bits), nil
}

// finish checks that nothing follows the array. Reading to the end is also
// what makes gzip and zip verify their checksums.
func (a *npyArray) finish() error {
	switch _, err := a.r.ReadByte(); err {
	case io.EOF:
		return nil
	case nil:
		return errorf(ErrMalformed, "more data follows the array")
	default:
		return err
	}
}

// fromHalf converts an IEEE 754 half-precision number.
func fromHalf(bits uint16) float64 {
	sign := 1 - 2*float64(bits>>15)
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}
