package main

import (
	"strings"
	"testing"
	"time"

	"github.com/go-nmf/nmf/klnmf"
)

func TestProgressText(t *testing.T) {
	p := klnmf.Progress{Iteration: 25, MaxIter: 100, Objective: 1234.5}
	for want, line := range map[string]progressLine{
		"iteration 25, objective 1234.5, up to 30s left":          {fits: 1, begun: 1},
		"fit 2/5, iteration 25, objective 1234.5, about 30s left": {fits: 5, begun: 2},
	} {
		if got := line.text(p, 10*time.Second); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestProgressOnlyOnATerminal(t *testing.T) {
	for _, terminal := range []bool{false, true} {
		var stderr strings.Builder
		line := newProgressLine(&console{stderr: &stderr, terminal: terminal}, 1)
		line.drawn = time.Time{} // long enough ago
		line.update(klnmf.Progress{Iteration: 1, MaxIter: 2})
		line.clear()
		if got := stderr.String(); terminal != (got != "") || terminal && !strings.HasSuffix(got, " \r") {
			t.Errorf("with terminal=%v, stderr has %q", terminal, got)
		}
	}
}
