// Package machine says how much of the machine this process may use.
package machine

import (
	"cmp"
	"math"
	"math/bits"
	"runtime"
	"sync"
)

// Cores returns how many threads can run at once. A host may have set GOMAXPROCS
// higher, and before Go 1.25 that ignores a container's limit.
func Cores() int { return cores() }

var cores = sync.OnceValue(func() int { return min(runtime.NumCPU(), groupCores(readFile)) })

// Memory returns the most bytes that the process could hold, by its address space,
// its control group, and the machine's memory and swap.
func Memory() float64 { return memory() }

var memory = sync.OnceValue(func() float64 {
	limit := 256.0 * (1 << 30) // where the system does not say
	if bits.UintSize == 32 || runtime.GOARCH == "wasm" {
		limit = 3 << 30
	} else if runtime.GOOS == "linux" {
		limit = math.Inf(1)
	}
	return min(limit, groupMemory(readFile), systemMemory())
})

// number reads a positive limit and its separator. Anything else, such as "max" or -1,
// means no limit.
func number(text string) (n float64, rest string) {
	for ; text != "" && '0' <= text[0] && text[0] <= '9'; text = text[1:] {
		n = 10*n + float64(text[0]-'0')
	}
	return cmp.Or(n, math.Inf(1)), text[min(1, len(text)):]
}
