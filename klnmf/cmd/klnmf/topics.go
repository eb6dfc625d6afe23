package main

import (
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// The flag -topics does two things. It renumbers the components, in the model too, so that a
// folder has one numbering. And it rescales W and H, only as they are shown, since the model's
// penalties depend on its scale.

// inOrder returns the model with its components as they are to be numbered, and the index that
// each had.
func inOrder[T mat.Float](o *factorFlags, model *klnmf.Model[T]) (_ *klnmf.Model[T], order []int, err error) {
	if !o.topics || wasUpdated(model) {
		return model, ownOrder(model), nil
	}
	order = model.Topics().Component
	model, err = model.WithComponents(order)
	return model, order, err
}

// wasUpdated reports whether the model's W is only that of its latest rows. Those do not say
// which component is the heaviest.
func wasUpdated[T mat.Float](model *klnmf.Model[T]) bool {
	rows, _, _ := model.Dims()
	isAverage := rows == 1 && slices.Equal(model.Options().RowLabels, []string{averageRow})
	return !isAverage && model.Evidence().Rows > float64(rows)
}

// ownOrder returns the order that leaves the components where they are.
func ownOrder[T mat.Float](model *klnmf.Model[T]) []int {
	_, _, rank := model.Dims()
	order := make([]int, rank)
	for l := range order {
		order[l] = l
	}
	return order
}

// factorsOf returns W and H as they are to be shown.
func factorsOf[T mat.Float](o *factorFlags, model *klnmf.Model[T]) (w, h *mat.Dense[T]) {
	w, h = model.W(), model.H()
	if !o.topics {
		return w, h
	}
	topics := model.Topics()
	rows, _ := w.Dims()
	for topic, l := range topics.Component {
		copy(h.Row(l), topics.H.Row(topic))
		for i := range rows {
			w.Set(i, l, topics.W.At(i, topic))
		}
	}
	return w, h
}

// scalesOf returns what each component's weights are multiplied by, as they are shown.
func scalesOf(o *factorFlags, h *mat.Dense[float64]) []float64 {
	rank, _ := h.Dims()
	scales := slices.Repeat([]float64{1}, rank)
	for l := 0; l < rank && o.topics; l++ {
		scales[l] = kernel.Sum(h.Row(l))
	}
	return scales
}
