package klnmf

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/mat"
)

// Entries gathers a sparse matrix by the labels of its rows and columns, such as documents and
// words. [Entries.Matrix] gives it as it stands, for a first fit. [Model.Align] and [Learner.Align]
// give it over their own columns, and [Model.ScoreEntries] says how unusual each row is.
//
// The zero value is empty and ready to use. Add must not run beside any other use.
type Entries[T mat.Float] struct {
	rows, cols labelList
	i, j       []int32
	values     []T
	err        error // about the first value that was bad
}

// A labelList numbers labels in the order first met.
type labelList struct {
	labels []string
	places map[string]int32
}

func (l *labelList) place(label string) int32 {
	place, known := l.places[label]
	if known {
		return place
	}
	if l.places == nil {
		l.places = map[string]int32{}
	}
	label = strings.Clone(label) // or it would keep alive the whole text that it was cut from
	place = int32(len(l.labels))
	l.places[label] = place
	l.labels = append(l.labels, label)
	return place
}

// Add adds count to one entry. A count that is negative or infinite makes every later use
// return an [*EntryError]. NaN is for an entry that is unobserved under [MissingNaN].
func (e *Entries[T]) Add(row, col string, count T) {
	i, j, v := e.rows.place(row), e.cols.place(col), float64(count)
	e.i, e.j = append(e.i, i), append(e.j, j)
	e.values = append(e.values, count)

	// This cannot wait for the matrix, where a sum or a dropped column could hide it.
	if e.err == nil && (v < 0 || math.IsInf(v, 0)) {
		e.err = faultAt(e, len(e.values)-1)
	}
}

// faultAt returns the error about the k-th value that was added.
func faultAt[T mat.Float](e *Entries[T], k int) error {
	i, j, v := e.i[k], e.j[k], float64(e.values[k])
	return fmt.Errorf("%w, in row %q and column %q", &EntryError{"X", int(i), int(j), v, faultOf(v)}, e.rows.labels[i], e.cols.labels[j])
}

// AddRow adds a row with no entries, unless there is one with that label. Call it for a row that may
// be empty, so that the rows after it keep their places.
func (e *Entries[T]) AddRow(row string) { e.rows.place(row) }

// Labels returns those of the rows and the columns, each in the order in which it was first
// added. Every matrix made from the entries has those rows.
func (e *Entries[T]) Labels() (rowLabels, colLabels []string) {
	return slices.Clone(e.rows.labels), slices.Clone(e.cols.labels)
}

// Matrix returns the entries over their own columns.
func (e *Entries[T]) Matrix() (*mat.CSR[T], error) {
	return engineOf[T]().matrixOf(e)
}

func (compiled[T]) matrixOf(e *Entries[T]) (*mat.CSR[T], error) {
	if e.err != nil {
		return nil, e.err
	}
	return mat.FromTriplets(len(e.rows.labels), len(e.cols.labels), e.i, e.j, e.values)
}

// matchColumns finds the place of each column of the entries among the given ones.
func matchColumns[T mat.Float](e *Entries[T], columns *align.Axis, unknown align.Policy) (*align.Match, error) {
	if e == nil {
		return nil, errorf(ErrShape, "the entries are nil")
	}
	if e.err != nil {
		return nil, e.err
	}
	own := align.Axis{Name: "the entries", Labels: e.cols.labels, Len: len(e.cols.labels), Partial: true}
	if own.Labels == nil { // which would ask for a match by position
		own.Labels = []string{}
	}
	match, err := columns.Match(own, unknown|align.AllowAbsent)
	if err != nil {
		return nil, errorf(ErrShape, "%v", err)
	}
	return match, nil
}

// overColumns returns the matrix with each column at its place, and without the unknown ones.
func overColumns[T mat.Float](e *Entries[T], match *align.Match) (*mat.CSR[T], error) {
	var i, j []int32
	var values []T
	for k, v := range e.values {
		if place := match.Places[e.j[k]]; place != align.Unknown {
			i, j = append(i, e.i[k]), append(j, place)
			values = append(values, v)
		}
	}
	return mat.FromTriplets(len(e.rows.labels), match.Width, i, j, values)
}

// Align returns the entries over the model's columns, ready for [Model.Transform]. It leaves out
// the columns that the model does not know, and returns their labels. Its cost follows the
// entries, and not the size of the model.
//
// Do not judge such rows by [Model.Score], to which a row of unknown words would look empty, and so
// perfectly ordinary. Use [Model.ScoreEntries].
func (m *Model[T]) Align(e *Entries[T]) (x *mat.CSR[T], unknown []string, err error) {
	return engineOf[T]().align(m, e)
}

func (compiled[T]) align(m *Model[T], e *Entries[T]) (x *mat.CSR[T], unknown []string, err error) {
	x, match, err := alignToModel(m, e)
	if err != nil {
		return nil, nil, err
	}
	return x, match.Unknown, nil
}

func alignToModel[T mat.Float](m *Model[T], e *Entries[T]) (*mat.CSR[T], *align.Match, error) {
	if err := checkLabelled(m); err != nil {
		return nil, nil, err
	}
	match, err := matchColumns(e, derivedOf(m).columns(), align.DropUnknown)
	if err != nil {
		return nil, nil, err
	}
	x, err := overColumns(e, match)
	return x, match, err
}

// Align returns the entries over the Learner's columns, ready for [Learner.Learn]. It first adds
// the columns that are new, as [Learner.AddColumns] does, and returns their labels. The batch stays good
// when later calls add more.
func (l *Learner[T]) Align(e *Entries[T]) (batch *mat.CSR[T], added []string, err error) {
	return engineOf[T]().alignBatch(l, e)
}

func (compiled[T]) alignBatch(outer *Learner[T], e *Entries[T]) (batch *mat.CSR[T], added []string, err error) {
	l, err := lock(outer)
	if err != nil {
		return nil, nil, err
	}
	defer l.mutex.Unlock()
	if l.columns.Labels == nil && l.state.Cols > 0 {
		return nil, nil, optionErrorf("ColLabels", "the learner has none to match")
	}
	match, err := matchColumns(e, &l.columns, align.AddUnknown)
	if err != nil {
		return nil, nil, err
	}
	if batch, err = overColumns(e, match); err != nil {
		return nil, nil, err
	}
	if _, err := checkEntries[T]("X", batch, l.opts.Missing); err != nil { // so that a bad batch adds no column
		return nil, nil, err
	}
	added = slices.Clone(match.Unknown)
	if err := l.addColumns(len(added), added); err != nil {
		return nil, nil, err
	}
	if !l.hasAligned {
		l.hasAligned, l.narrowest = true, match.Width
	}
	return batch, added, nil
}
