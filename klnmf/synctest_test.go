//go:build go1.25

package klnmf_test

import (
	"context"
	"errors"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
)

// In a bubble the clock moves only while every goroutine sleeps, helpers included.
func TestFitUnderFakeClock(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	x := dataset.Uniform(dataset.Rand(1), 300, 300)
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 150*time.Second)
		defer cancel()
		res, err := klnmf.Fit(ctx, x, 8, options{Progress: func(klnmf.Progress) { time.Sleep(time.Minute) }})
		if !errors.Is(err, context.DeadlineExceeded) || res.Iterations != 3 {
			t.Errorf("got %v and %+v, want the deadline after 3 iterations", err, res)
		}
	})
}
