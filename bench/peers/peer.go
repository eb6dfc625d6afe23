package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/internal/kernel"
)

//go:embed peer.py
var script string

// A peer is the path of a Python interpreter.
type peer string

type answer struct {
	Sklearn, Library, Architecture string
	Threads                        int
	Seconds, Divergence            float64
	Faults                         float64 // page faults, for each iteration or product
}

// keepMemory stops glibc from returning NumPy's temporaries to the system, which
// would cost more than the arithmetic does. A long-lived Python process often
// reaches that state by itself.
var keepMemory = []string{"MALLOC_MMAP_THRESHOLD_=1073741824", "MALLOC_TRIM_THRESHOLD_=1073741824"}

// maxFaults is far below the 79 pages of the smallest temporary, and above what
// the interpreter itself takes.
const maxFaults = 5

// ask runs the script in a new process, so that no thread of OpenBLAS is still
// spinning when our turn comes.
func (p peer) ask(args ...any) (a answer, err error) {
	cmd := exec.Command(string(p), "-")
	for _, arg := range args {
		cmd.Args = append(cmd.Args, fmt.Sprint(arg))
	}
	cmd.Env = append(keepMemory, os.Environ()...) // the caller's own settings win
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(script), &stderr
	out, err := cmd.Output()
	if err != nil {
		return a, fmt.Errorf("%s: %w\n%s", p, err, &stderr)
	}
	if err = json.Unmarshal(out, &a); err == nil && a.Faults > maxFaults {
		err = fmt.Errorf("%v: the peer takes %.0f page faults a step, so its time is its allocator's; it needs that to keep freed memory, as glibc does with %s",
			args[0], a.Faults, strings.Join(keepMemory, " "))
	}
	return a, err
}

// describe names both sides, and refuses a comparison that would flatter us.
func (p peer) describe() (string, error) {
	a, err := p.ask("blas")
	ours, threads := kernel.Named[float64]("").Name, runtime.GOMAXPROCS(0)
	switch {
	case err != nil:
		return "", err
	case ours == "avx512" && !slices.Contains([]string{"SkylakeX", "Cooperlake", "SapphireRapids"}, a.Architecture):
		return "", fmt.Errorf("%s runs its %q kernel on a CPU with AVX-512; unset OPENBLAS_CORETYPE, or set it to SkylakeX", a.Library, a.Architecture)
	case a.Threads != threads:
		return "", fmt.Errorf("%s has %d threads and Go has %d", a.Library, a.Threads, threads)
	}
	return fmt.Sprintf("scikit-learn %s on %s (%s) against the %s kernel, up to %d threads each", a.Sklearn, a.Library, a.Architecture, ours, threads), nil
}
