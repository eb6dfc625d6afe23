// Package cli is the command's means of talking to its user: flags in groups, their values, the
// standard streams and a line of progress.
package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"unicode"

	"github.com/go-nmf/nmf/internal/inert"
)

// A Console is the three standard streams.
type Console struct {
	Stdin    io.Reader
	Stdout   *bufio.Writer // keeps its first error for the flush that ends the run
	stderr   io.Writer
	terminal bool // whether a person is watching stderr
}

// NewConsole returns one on the given streams.
func NewConsole(stdin io.Reader, stdout, stderr io.Writer) *Console {
	c := &Console{Stdin: stdin, Stdout: bufio.NewWriter(stdout), stderr: stderr}
	if file, ok := stderr.(*os.File); ok {
		info, err := file.Stat()
		c.terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	return c
}

// Printf writes to stdout.
func (c *Console) Printf(format string, args ...any) { fmt.Fprintf(c.Stdout, format, args...) }

// Notef writes a line to stderr. It may quote a file, so it is made inert.
func (c *Console) Notef(format string, args ...any) {
	c.Stdout.Flush() // a terminal shows both streams, in order
	fmt.Fprintln(c.stderr, "klnmf:", inert.Text(fmt.Sprintf(format, args...)))
}

// Warnf is Notef for a warning.
func (c *Console) Warnf(format string, args ...any) { c.Notef("warning: "+format, args...) }

// PrintJSON prints v on a line of its own.
func (c *Console) PrintJSON(v any) error {
	err := c.PrintJSONValue(v)
	if err == nil {
		c.Printf("\n")
	}
	return err
}

// PrintJSONValue prints v, with no newline.
func (c *Console) PrintJSONValue(v any) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return err
	}
	for _, r := range strings.TrimSuffix(text.String(), "\n") {
		// The encoder escapes only some of the characters that a terminal obeys.
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			c.Printf(`\u%04x`, r)
		} else {
			c.Stdout.WriteRune(r)
		}
	}
	return nil
}

// Plural returns "1 row" or "2 rows".
func Plural(n int, noun string) string { return PluralOf(n, noun, noun+"s") }

// PluralOf is Plural for an irregular noun.
func PluralOf(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// WithoutPrefix drops the library's name from a message, as the command adds
// its own. A file's name may end in it too.
func WithoutPrefix(err error) string {
	return strings.ReplaceAll(" "+err.Error(), " klnmf: ", " ")[1:]
}

// CatchInterrupt returns a context that the first Ctrl-C ends. Before the call,
// and after that one, Ctrl-C ends the process as usual.
func CatchInterrupt(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
