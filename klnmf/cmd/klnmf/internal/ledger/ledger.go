// Package ledger records which files a model has had, so that an update never learns one twice.
package ledger

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// File is the name of a ledger, in its model's folder.
const File = "updates.txt"

// A Digest identifies some rows, or a model.
type Digest = [sha256.Size]byte

// A Ledger lists the files that the model in its folder has had, so that none is learnt twice.
//
// Each line has the digest of a file's rows, that of the model which they led to, and the file's
// name. The ledger is replaced before the model is, so the lines after the model's own never
// took effect. The release b17c569 wrote a line with no name for all the files of an update.
type Ledger []string

// Read returns the ledger of the model file at path.
func Read(path string) (Ledger, error) {
	text, err := os.ReadFile(filepath.Join(filepath.Dir(path), File))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	model, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	lines, own := slices.Collect(strings.Lines(string(text))), fmt.Sprintf(" %x", sha256.Sum256(model))
	for len(lines) > 0 && !strings.Contains(lines[len(lines)-1], own) {
		lines = lines[:len(lines)-1]
	}
	return lines, nil
}

// Has reports whether the model has had those rows.
func (l Ledger) Has(rows Digest) bool {
	return slices.ContainsFunc(l, func(line string) bool { return strings.HasPrefix(line, fmt.Sprintf("%x ", rows)) })
}

// HasWholeUpdates reports whether some line is of the kind that b17c569 wrote.
func (l Ledger) HasWholeUpdates() bool {
	return slices.ContainsFunc(l, func(line string) bool { return len(strings.Fields(line)) == 2 })
}

// Write writes the ledger, and a line for each of the sources that led to the given model.
func (l Ledger) Write(w io.Writer, sources []Source, model Digest) error {
	lines := slices.Clone(l)
	for _, s := range sources {
		if line := fmt.Sprintf("%x %x %q\n", s.Rows, model, filepath.Base(s.Name)); !slices.Contains(l, line) {
			lines = append(lines, line)
		}
	}
	_, err := io.WriteString(w, strings.Join(lines, ""))
	return err
}

// DigestOf returns that of a model, given its Save.
func DigestOf(save func(io.Writer) error) Digest {
	hash := sha256.New()
	save(hash) // which a hash cannot fail
	return Digest(hash.Sum(nil))
}
