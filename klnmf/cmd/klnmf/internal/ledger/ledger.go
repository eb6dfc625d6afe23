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
// Each line has the digest of a file's rows, that of the model which they led to, the file's name,
// how it was read, and the digest of its positive entries. The ledger is replaced before the model
// is, so the lines after the model's own never took effect.
//
// Older lines end after the name. The oldest have no name, and are for all the files of an update.
type Ledger []string

// Read returns the ledger of the model with the given digest, from the first of the folders that has it.
func Read(model Digest, folders ...string) (Ledger, error) {
	own := fmt.Sprintf(" %x", model)
	for _, folder := range folders {
		text, err := os.ReadFile(filepath.Join(folder, File))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		lines := slices.Collect(strings.Lines(string(text)))
		for last, line := range slices.Backward(lines) {
			if strings.Contains(line, own) {
				return lines[:last+1], nil
			}
		}
	}
	return nil, nil
}

// Has reports whether the model has had the file. If that was read in another way then, only its positive
// entries can be compared.
func (l Ledger) Has(s Source) bool {
	return l.HasRows(s.Rows) || slices.ContainsFunc(l, func(line string) bool {
		fields := strings.Fields(line)
		last := len(fields) - 1
		if last < 4 || strings.HasSuffix(fields[last], `"`) { // an older line, whose one digest is often that too
			return strings.HasPrefix(line, fmt.Sprintf("%x ", s.Positive))
		}
		return fields[last-1] != s.Reading && fields[last] == fmt.Sprintf("%x", s.Positive)
	})
}

// HasRows reports whether the model has had rows with that very digest.
func (l Ledger) HasRows(rows Digest) bool {
	return slices.ContainsFunc(l, func(line string) bool { return strings.HasPrefix(line, fmt.Sprintf("%x ", rows)) })
}

// HasWholeUpdates reports whether some line is for all the files of an update.
func (l Ledger) HasWholeUpdates() bool {
	return slices.ContainsFunc(l, func(line string) bool { return len(strings.Fields(line)) == 2 })
}

// Write writes the ledger, and a line for each of the sources that led to the given model.
func (l Ledger) Write(w io.Writer, sources []Source, model Digest) error {
	lines := slices.Clone(l)
	for _, s := range sources {
		line := fmt.Sprintf("%x %x %q %s %x\n", s.Rows, model, filepath.Base(s.Name), s.Reading, s.Positive)
		if !slices.Contains(l, line) {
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
