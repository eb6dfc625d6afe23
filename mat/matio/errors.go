package matio

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/mat/matio/internal/layout"
)

// The kinds of [Error], for use with [errors.Is].
var (
	ErrMalformed   = errors.New("matio: malformed file")
	ErrUnsupported = errors.New("matio: unsupported file")
	ErrTooLarge    = errors.New("matio: file too large")
	ErrAmbiguous   = errors.New("matio: ambiguous file")
	ErrValue       = errors.New("matio: missing or out-of-range value")
	ErrOption      = errors.New("matio: invalid option")

	// ErrMemory is the kind of ErrTooLarge that reading in batches may avoid.
	ErrMemory = fmt.Errorf("%w for the memory available", ErrTooLarge)
	// ErrSetAside is the kind of ErrAmbiguous that a warning has when numbers were taken
	// for labels on a guess, and so are not in the matrix.
	ErrSetAside = fmt.Errorf("%w, whose numbers were taken for labels", ErrAmbiguous)
	// ErrUnordered means that a file can only be read whole, though batches of it have
	// been yielded.
	ErrUnordered = errors.New("matio: entries out of order")
)

// An Error is a problem with a file's content or with the options for reading
// it. Failures of the file system or the reader are returned as they are.
type Error struct {
	Kind   error  // one of the Err variables
	File   string // empty if unknown
	Line   int    // from 1, or 0 if no line is to blame
	Column int    // the cell within the line, from 1, or 0 if none is to blame
	Text   string // the offending text, clipped but not escaped
	Reason string

	// Options names the fields of [Options] that may settle the matter, the
	// likeliest first. A command can clear it and name its own flags instead.
	Options []string
}

// Error returns the position, the reason, the quoted text and the options.
func (e *Error) Error() string {
	var parts []string
	if e.File != "" {
		parts = append(parts, e.File)
	}
	switch {
	case e.Line > 0 && e.Column > 0:
		parts = append(parts, fmt.Sprintf("line %d, column %d", e.Line, e.Column))
	case e.Line > 0:
		parts = append(parts, fmt.Sprintf("line %d", e.Line))
	}
	parts = append(parts, e.Reason)
	if e.Text != "" {
		parts = append(parts, strconv.Quote(e.Text))
	}
	message := strings.Join(parts, ": ")
	if len(e.Options) > 0 {
		message += " (see Options." + strings.Join(e.Options, " or Options.") + ")"
	}
	return message
}

// Unwrap returns e.Kind.
func (e *Error) Unwrap() error { return e.Kind }

func errorf(kind error, format string, args ...any) *Error {
	return &Error{Kind: kind, Reason: fmt.Sprintf(format, args...)}
}

func (e *Error) at(line, column int) *Error {
	e.Line, e.Column = line, column
	return e
}

func (e *Error) quoting(text []byte) *Error {
	const limit = 60
	e.Text = string(text[:min(len(text), limit)])
	if len(text) > limit {
		e.Text = strings.ToValidUTF8(e.Text, "") + "…"
	}
	return e
}

func (e *Error) see(options ...string) *Error {
	e.Options = append(e.Options, options...)
	return e
}

func fromProblem(p *layout.Problem) *Error {
	kind := [...]error{layout.Ambiguous: ErrAmbiguous, layout.Malformed: ErrMalformed, layout.BadOption: ErrOption, layout.SetAside: ErrSetAside}[p.Fault]
	return errorf(kind, "%s", p.Reason).at(p.Line, p.Column).quoting(p.Text).see(p.Options...)
}

// inFile names the file in err, unless it already names one.
func inFile(path string, err error) error {
	var e *Error
	if errors.As(err, &e) && e.File == "" {
		e.File = path
	}
	return err
}
