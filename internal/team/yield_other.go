//go:build !wasm

package team

import "context"

// Yielding returns ctx. Only WebAssembly needs more.
func Yielding(ctx context.Context) context.Context { return ctx }
