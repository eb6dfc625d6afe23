package team

import (
	"context"
	"runtime"
	"time"
)

// Yielding returns a context whose Err first lets others run. WebAssembly has one
// thread and no preemption, so otherwise nothing could end ctx during a fit.
func Yielding(ctx context.Context) context.Context {
	if ctx.Done() == nil {
		return ctx
	}
	return &yielding{ctx, time.Now()}
}

type yielding struct {
	context.Context
	paused time.Time
}

func (y *yielding) Err() error {
	runtime.Gosched() // for timers and goroutines
	// JavaScript's events, such as a click, wait until every goroutine sleeps.
	if runtime.GOOS == "js" && time.Since(y.paused) > 50*time.Millisecond {
		time.Sleep(2 * time.Millisecond)
		y.paused = time.Now()
	}
	return y.Context.Err()
}
