package cli

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf"
)

const redrawEvery = 200 * time.Millisecond

// A ProgressLine follows a series of fits on one line of a terminal.
type ProgressLine struct {
	w            io.Writer // nil if there is no terminal
	began, drawn time.Time
	width        int // of the text on show
}

// Preparing is what a line shows before a fit has made an iteration.
const Preparing = "preparing the start"

// NewProgressLine shows the text, if a person is watching.
func NewProgressLine(c *Console, text string) *ProgressLine {
	line := &ProgressLine{began: time.Now(), drawn: time.Now()}
	if c.terminal {
		line.w = c.stderr
		line.draw(text)
	}
	return line
}

// Update shows the state of a fit.
func (l *ProgressLine) Update(p klnmf.Progress) {
	if l.w != nil && time.Since(l.drawn) >= redrawEvery {
		l.draw(progressText(p, time.Since(l.began)))
		l.drawn = time.Now()
	}
}

// Show draws a text, unless the last one is still fresh.
func (l *ProgressLine) Show(format string, args ...any) {
	if l.w != nil && time.Since(l.drawn) >= redrawEvery {
		l.draw(inert.Clip(fmt.Sprintf(format, args...), 78))
		l.drawn = time.Now()
	}
}

// CountRuns is update for a series that reports each run once, as it ends.
func (l *ProgressLine) CountRuns(p klnmf.Progress) {
	done := p.Run + 1
	left := p.Elapsed / time.Duration(done) * time.Duration(p.Runs-done)
	l.Show("rank %d: %d of %d runs done, about %v left", p.Rank, done, p.Runs, left.Round(time.Second))
}

// progressText estimates the time left as if the running fit will use every iteration.
func progressText(p klnmf.Progress, elapsed time.Duration) string {
	done := float64(p.Run) + float64(p.Iteration)/float64(p.MaxIter)
	const century = 3e9 // seconds, which a Duration can hold
	left := time.Duration(min(century, elapsed.Seconds()*(float64(p.Runs)-done)/done)+0.5) * time.Second
	state := fmt.Sprintf("iteration %d, objective %.7g", p.Iteration, p.Objective)
	if p.Runs == 1 {
		return fmt.Sprintf("%s, up to %v left", state, left)
	}
	if p.Run == 0 { // no fit has yet shown how early it converges
		return fmt.Sprintf("fit 1/%d, %s, up to %v left", p.Runs, state, left)
	}
	return fmt.Sprintf("fit %d/%d, %s, about %v left", p.Run+1, p.Runs, state, left)
}

// draw overwrites with spaces, which needs no escape codes.
func (l *ProgressLine) draw(text string) {
	fmt.Fprintf(l.w, "\r%-*s", l.width, text)
	l.width = len(text)
}

// Clear wipes the line.
func (l *ProgressLine) Clear() {
	if l.width > 0 {
		fmt.Fprintf(l.w, "\r%s\r", strings.Repeat(" ", l.width+len("^C")))
		l.width = 0
	}
}
