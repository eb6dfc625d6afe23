package output

import (
	"cmp"
	"slices"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// The flag -topics does two things. It renumbers the components, in the model too, so that a
// folder has one numbering. And it rescales W and H, only as they are shown, since the model's
// penalties depend on its scale.

// A View is a model as it is shown.
type View[T mat.Float] struct {
	Model *klnmf.Model[T] // with its components as they are numbered
	Order []int           // the index that each had before
	W, H  *mat.Dense[T]
	// Scales holds what each component's weights were multiplied by, and its row of H divided by.
	Scales []float64
}

// Show returns the view that the flags ask for. An updated model keeps its numbers, which its users know.
func Show[T mat.Float](o *Flags, model *klnmf.Model[T]) (v View[T], err error) {
	rows, _, rank := model.Dims()
	v.Model, v.Scales = model, slices.Repeat([]float64{1}, rank)
	for l := range rank {
		v.Order = append(v.Order, l)
	}
	if o.Topics && !model.Options().Updated {
		v.Order = model.Topics().Component
		if v.Model, err = model.WithComponents(v.Order); err != nil {
			return v, err
		}
	}
	v.W, v.H = v.Model.W(), v.Model.H()
	if !o.Topics {
		return v, nil
	}
	v.Scales = v.H.RowSums()
	topics := v.Model.Topics()
	for topic, l := range topics.Component {
		copy(v.H.Row(l), topics.H.Row(topic))
		for i := range rows {
			v.W.Set(i, l, topics.W.At(i, topic))
		}
	}
	return v, nil
}

// WFile returns the file of W.
func (v View[T]) WFile(o *Flags) staged.File {
	return TableFile(o, "W", matio.Table[T]{Matrix: v.W, RowLabels: v.Model.Options().RowLabels, ColLabels: input.ComponentLabels(v.Model)})
}

// HFile returns that of H, or of another matrix with its rows and columns.
func (v View[T]) HFile(o *Flags, name string, h *mat.Dense[T]) staged.File {
	return TableFile(o, name, matio.Table[T]{Matrix: h, RowLabels: input.ComponentLabels(v.Model), ColLabels: v.Model.Options().ColLabels})
}

// Like returns a matrix that is shaped as H was, such as a bound on it, in the view's order and scale.
func (v View[T]) Like(h *mat.Dense[T]) *mat.Dense[T] {
	out := h.Clone()
	for k, l := range v.Order {
		for j, value := range h.Row(l) {
			out.Set(k, j, T(float64(value)/cmp.Or(v.Scales[k], 1)))
		}
	}
	return out
}
