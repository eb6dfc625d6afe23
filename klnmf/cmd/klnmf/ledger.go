package main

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

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
)

const ledgerFile = "updates.txt"

type digest = [sha256.Size]byte

// A ledger lists the files that the model in its folder has had, so that none is learnt twice.
//
// Each line has the digest of a file's rows, that of the model which they led to, and the file's
// name. The ledger is replaced before the model is, so the lines after the model's own never
// took effect. The release b17c569 wrote a line with no name for all the files of an update.
type ledger []string

// readLedger returns the ledger of the model at path.
func readLedger(path string) (ledger, error) {
	path = modelPath(path)
	text, err := os.ReadFile(filepath.Join(filepath.Dir(path), ledgerFile))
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

// has reports whether the model has had those rows.
func (l ledger) has(rows digest) bool {
	return slices.ContainsFunc(l, func(line string) bool { return strings.HasPrefix(line, fmt.Sprintf("%x ", rows)) })
}

// hasWholeUpdates reports whether some line is of the kind that b17c569 wrote.
func (l ledger) hasWholeUpdates() bool {
	return slices.ContainsFunc(l, func(line string) bool { return len(strings.Fields(line)) == 2 })
}

// modelFiles returns the ledger with the given sources added, and then the model that they led
// to. They must be written in that order.
func (l ledger) modelFiles(o *factorFlags, sources []source, save func(io.Writer) error) []staged.File {
	model := staged.File{Path: o.inFolder(modelFile), Write: save}
	if len(sources) == 0 {
		return []staged.File{model}
	}
	return []staged.File{{Path: o.inFolder(ledgerFile), Write: func(w io.Writer) error {
		own, lines := digestOf(save), slices.Clone(l)
		for _, s := range sources {
			if line := fmt.Sprintf("%x %x %q\n", s.rows, own, filepath.Base(s.name)); !slices.Contains(l, line) {
				lines = append(lines, line)
			}
		}
		_, err := io.WriteString(w, strings.Join(lines, ""))
		return err
	}}, model}
}

// digestOf returns that of a model, given its Save.
func digestOf(save func(io.Writer) error) digest {
	hash := sha256.New()
	save(hash) // which a hash cannot fail
	return digest(hash.Sum(nil))
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
