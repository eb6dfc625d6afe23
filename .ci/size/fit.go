//go:build fit

package main

import (
	"context"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

func init() {
	work = func() any {
		res, err := klnmf.Fit(context.Background(), mat.NewDense(1, 1, []float64{1}), 1, klnmf.Options{})
		return []any{res, err}
	}
}
