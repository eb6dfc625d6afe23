package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/go-nmf/nmf/klnmf"
)

func TestProgressText(t *testing.T) {
	for want, p := range map[string]klnmf.Progress{
		"iteration 25, objective 1234.5, up to 30s left":          {Runs: 1},
		"fit 2/5, iteration 25, objective 1234.5, about 30s left": {Run: 1, Runs: 5},
	} {
		p.Iteration, p.MaxIter, p.Objective = 25, 100, 1234.5
		if got := progressText(p, 10*time.Second); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestProgressOnlyOnATerminal(t *testing.T) {
	for _, terminal := range []bool{false, true} {
		var stderr strings.Builder
		line := NewProgressLine(&Console{stderr: &stderr, terminal: terminal}, Preparing)
		line.drawn = time.Time{} // long enough ago
		line.Update(klnmf.Progress{Runs: 1, Iteration: 1, MaxIter: 2})
		line.Clear()
		if got := stderr.String(); terminal != (got != "") || terminal && !strings.HasSuffix(got, " \r") {
			t.Errorf("with terminal=%v, stderr has %q", terminal, got)
		}
	}
}
