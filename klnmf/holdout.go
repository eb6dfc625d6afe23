package klnmf

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

const (
	maxFolds      = 3
	holdoutGroups = 10
)

// A fold is X with a tenth of its cells hidden.
type fold[T mat.Float] struct {
	*task[T]
	hidden *pass.Holdout
	seen   *pass.Data
	total  float64 // of what is seen
	cells  float64 // that X observes
}

// newFold deals the rows, and the columns, into groups of equal size. Folds of one
// seed hide different cells.
func (t *task[T]) newFold(seed uint64, number int) (*fold[T], error) {
	rows, cols := t.x.Dims()
	if min(rows, cols) < maxFolds {
		return nil, errorf(ErrShape, "a %d×%d matrix is too small to hold entries out of", rows, cols)
	}
	if err := t.ctx.Err(); err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(seed, streamHoldout))
	h := &pass.Holdout{Groups: min(holdoutGroups, rows, cols)}
	for side, n := range [2]int{rows, cols} {
		for _, position := range rng.Perm(n) {
			h.Group[side] = append(h.Group[side], uint8((position+number*(1-side))%h.Groups))
		}
	}
	spec := t.spec
	spec.Holdout = h
	seen := pass.NewData(t.x, spec, t.workers)
	if seen.Total == 0 {
		return nil, errorf(ErrEmpty, "X has too few positive entries to hold some out")
	}
	return &fold[T]{t, h, seen, math.Ldexp(seen.Total, 2*seen.Exponent), observedCells(t.x, spec)}, nil
}

func observedCells[T mat.Float](x mat.Matrix[T], spec pass.Spec) float64 {
	if spec.Absent {
		return float64(x.(*mat.CSR[T]).NNZ())
	}
	rows, cols := x.Dims()
	cells := float64(rows) * float64(cols)
	for i := 0; i < rows && spec.HasNaN; i++ {
		_, values := pass.Row(x, i)
		for _, v := range values {
			if math.IsNaN(float64(v)) {
				cells--
			}
		}
	}
	return cells
}

// try fits what is seen, and scores the fit on what is hidden.
func (f *fold[T]) try(rank int, opts Options) (*Result[T], losses, error) {
	res, err := f.fit(f.seen, rank, opts, time.Now())
	if err != nil {
		return nil, losses{}, err
	}
	return res, f.score(res.W, res.H.Transpose(), opts.Shrink == 0), nil
}

// losses are the divergence on the hidden cells, by row and by column.
type losses [2][]float64

func (l losses) total() (sum float64) {
	for _, v := range l[factor.W] {
		sum += v
	}
	return max(0, sum)
}

// cappedBy returns the total with each row held to its loss in best, plus a share of
// best's total; or with each column held so, if that is less.
func (l losses) cappedBy(best losses) float64 {
	total := l.total()
	for side, lines := range l {
		sum, room := 0.0, best.total()*max(0.02, 2/float64(len(lines)))
		for k, v := range lines {
			sum += min(v, best[side][k]+room)
		}
		total = min(total, max(0, sum))
	}
	return total
}

// score returns the losses of W and Hᵀ. A plain fit of sparse counts predicts exact
// zeros, and needs a floor, or one count there would outweigh everything else.
func (f *fold[T]) score(w, ht *mat.Dense[T], floored bool) losses {
	rows, cols := f.x.Dims()
	_, isSparse := f.x.(*mat.CSR[T])
	implicitZeros := isSparse && !f.spec.Absent
	l := losses{make([]float64, rows), make([]float64, cols)}
	if implicitZeros {
		f.hiddenModelSums(l[factor.W], factor.W, w, ht)
		f.hiddenModelSums(l[factor.H], factor.H, ht, w)
	}
	for i := range rows {
		index, values := pass.Row(f.x, i)
		for k, v := range values {
			j, value := pass.Column(index, k), float64(v)
			if !f.hidden.Hides(i, j) {
				continue
			}
			y, loss := dot(w.Row(i), ht.Row(j)), 0.0
			if implicitZeros {
				loss -= y // it was counted as a zero
			}
			if value > 0 {
				if floored || y == 0 {
					y = max(y, 0.01*min(value, f.total/f.cells))
				}
				loss += value*math.Log(value/y) - value
			}
			if !math.IsNaN(value) {
				loss += y
			}
			l[factor.W][i] += loss
			l[factor.H][j] += loss
		}
	}
	return l
}

// hiddenModelSums sets out to the sum of WH over the hidden cells of each line.
func (f *fold[T]) hiddenModelSums(out []float64, side factor.Side, own, other *mat.Dense[T]) {
	_, rank := own.Dims()
	groups := f.hidden.Group
	sums := mat.NewDense[float64](f.hidden.Groups, rank, nil)
	for j, group := range groups[side.Other()] {
		for l, v := range other.Row(j) {
			sums.Row(int(group))[l] += float64(v)
		}
	}
	for i, group := range groups[side] {
		out[i] = dot(own.Row(i), sums.Row(int(group)))
	}
}

// A series numbers the runs of several fits as one, for Options.Progress.
type series struct{ done, fits int }

// newSeries makes opts report so. It expects that many fits, until more come.
func newSeries(opts *Options, fits int) *series {
	s := &series{fits: fits}
	if report := opts.Progress; report != nil {
		opts.Progress = func(p Progress) {
			p.Run, p.Runs = s.done*p.Runs+p.Run, max(s.fits, s.done+1)*p.Runs
			report(p)
		}
	}
	return s
}
