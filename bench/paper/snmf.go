package main

import (
	"context"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// Under ℓ1, the method that the paper calls MU is MM-SNMF-ℓ1, of Marmin, Goulart and Févotte. It
// minimises D(X, WH) + μ·Σ_l ‖w_l‖₁·‖h_l‖₁, which is not the objective that the paper reports. Its
// update is plain MU's with each denominator multiplied by 1 + μ, and so it is plain MU on X/(1 + μ).

// withRivals appends that method and its extrapolated form, with the options of our MU and MUe.
func withRivals(methods []method) []method {
	names := map[string]string{"MU": "MM-SNMF", "MUe": "MM-SNMFe"}
	for _, m := range methods {
		if name, ok := names[m.name]; ok {
			methods = append(methods, method{name: name, opts: m.opts, rival: true})
		}
	}
	return methods
}

// fitSNMF runs it with μ = opts.L1W, from the start that Fit would take. The result's Quality is
// that of the paper's objective, and its Trace serves only for the time.
func fitSNMF(ctx context.Context, x mat.Matrix[float64], rank int, opts klnmf.Options) (*klnmf.Result[float64], error) {
	ended, cancel := context.WithCancel(ctx)
	cancel() // so that the fit returns its start
	start, err := klnmf.Fit(ended, x, rank, opts)
	if start == nil {
		return nil, err
	}
	mu := opts.L1W
	opts.L1W, opts.L1H = 0, 0
	opts.Init, opts.W0, opts.H0 = klnmf.InitDefault, start.W, start.H
	res, err := klnmf.Fit(ctx, divided(x, 1+mu), rank, opts)
	if err != nil {
		return nil, err
	}
	res.Quality, err = qualityOf(x, res, mu)
	return res, err
}

func divided(x mat.Matrix[float64], by float64) mat.Matrix[float64] {
	x = dataset.As[float64](x)
	rows, _ := x.Dims()
	for i := range rows {
		_, values := entry.Row(x, i)
		for k := range values {
			values[k] /= by
		}
	}
	return x
}

// qualityOf measures a result against x, with the given ℓ1 on both factors.
func qualityOf(x mat.Matrix[float64], res *klnmf.Result[float64], l1 float64) (klnmf.Quality, error) {
	rank, _ := res.H.Dims()
	opts := klnmf.Options{W0: res.W, H0: res.H, L1W: l1, L1H: l1, Solver: klnmf.MU, MaxIter: 1, TraceEvery: 1}
	again, err := klnmf.Fit(context.Background(), x, rank, opts)
	if err != nil {
		return klnmf.Quality{}, err
	}
	return again.Trace[0].Quality, nil
}
