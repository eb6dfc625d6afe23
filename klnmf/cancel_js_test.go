package klnmf_test

import (
	"context"
	"errors"
	"syscall/js"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
)

// A page cancels from an event handler, which runs only when Go pauses.
func TestJavaScriptCanCancel(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	handler := js.FuncOf(func(js.Value, []js.Value) any { cancel(); return nil })
	defer handler.Release()
	js.Global().Call("setTimeout", handler, 20)
	if _, err := klnmf.Fit(ctx, smallCounts(), 3, exactly(10_000_000, options{})); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
