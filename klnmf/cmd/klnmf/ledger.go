package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
)

const ledgerFile = "updates.txt"

type digest = [sha256.Size]byte

// A ledger lists the updates that were made to a model in its own folder, so that none is made
// twice. Each line has the digests of some rows, and of the model that they led to. The file is
// replaced before the model is, so the lines after the model's own never took effect.
type ledger struct {
	path  string
	lines []string
}

func readLedger(path string, model digest) (*ledger, error) {
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	lines := slices.Collect(strings.Lines(string(text)))
	for len(lines) > 0 && !strings.Contains(lines[len(lines)-1], fmt.Sprintf(" %x", model)) {
		lines = lines[:len(lines)-1]
	}
	return &ledger{path, lines}, nil
}

// has reports whether the model has had those rows. Like the next method, it takes a nil l.
func (l *ledger) has(rows digest) bool {
	return l != nil && slices.ContainsFunc(l.lines, func(line string) bool { return strings.HasPrefix(line, fmt.Sprintf("%x ", rows)) })
}

// with returns the file with one more line.
func (l *ledger) with(rows digest, model *klnmf.Model[float64]) staged.File {
	if l == nil {
		return staged.File{}
	}
	return staged.File{Path: l.path, Write: func(w io.Writer) error {
		lines := slices.Compact(append(l.lines, fmt.Sprintf("%x %x\n", rows, digestOf(model))))
		_, err := io.WriteString(w, strings.Join(lines, ""))
		return err
	}}
}

func digestOf(model *klnmf.Model[float64]) digest {
	hash := sha256.New()
	model.Save(hash) // which a hash cannot fail
	return digest(hash.Sum(nil))
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
