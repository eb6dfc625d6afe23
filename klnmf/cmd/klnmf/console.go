package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"github.com/go-nmf/nmf/internal/inert"
)

// A console is the three standard streams.
type console struct {
	stdin    io.Reader
	stdout   *bufio.Writer // keeps its first error for the flush that ends the run
	stderr   io.Writer
	terminal bool // whether a person is watching stderr
}

func newConsole(stdin io.Reader, stdout, stderr io.Writer) *console {
	c := &console{stdin: stdin, stdout: bufio.NewWriter(stdout), stderr: stderr}
	if file, ok := stderr.(*os.File); ok {
		info, err := file.Stat()
		c.terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	return c
}

func (c *console) printf(format string, args ...any) { fmt.Fprintf(c.stdout, format, args...) }

// notef writes a line to stderr. It may quote a file, so it is made inert.
func (c *console) notef(format string, args ...any) {
	c.stdout.Flush() // a terminal shows both streams, in order
	fmt.Fprintln(c.stderr, "klnmf:", inert.Text(fmt.Sprintf(format, args...)))
}

func (c *console) warnf(format string, args ...any) { c.notef("warning: "+format, args...) }

// printJSON prints v on a line of its own.
func (c *console) printJSON(v any) error {
	err := c.printJSONValue(v)
	if err == nil {
		c.printf("\n")
	}
	return err
}

func (c *console) printJSONValue(v any) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return err
	}
	for _, r := range strings.TrimSuffix(text.String(), "\n") {
		// The encoder escapes only some of the characters that a terminal obeys.
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			c.printf(`\u%04x`, r)
		} else {
			c.stdout.WriteRune(r)
		}
	}
	return nil
}

// plural returns "1 row" or "2 rows".
func plural(n int, noun string) string { return pluralOf(n, noun, noun+"s") }

func pluralOf(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
