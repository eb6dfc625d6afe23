package matio

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// readTenX reads a Cell Ranger folder: features in rows, barcodes in columns.
func (b *builder[T]) readTenX(dir string) error {
	if err := b.opts.checkUndelimited("10x"); err != nil {
		return err
	}
	files, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, part := range []struct {
		names []string
		read  func(*lines) error
	}{
		{[]string{"matrix.mtx"}, b.readMarket},
		{[]string{"features.tsv", "genes.tsv"}, b.readFeatures},
		{[]string{"barcodes.tsv"}, b.readBarcodes},
	} {
		name, err := findPart(files, part.names)
		if err != nil {
			return err
		}
		path := filepath.Join(dir, name)
		if err := b.readPart(path, part.read); err != nil {
			return inFile(path, explainDamage(err))
		}
	}
	b.source.Format = "10x"
	return nil
}

// findPart returns the one file with any of the names. It may be gzipped, and
// may carry a sample's prefix, as files from public archives do.
func findPart(files []os.DirEntry, names []string) (string, error) {
	var found []string
	for _, f := range files {
		plain := strings.TrimSuffix(strings.ToLower(f.Name()), ".gz")
		matches := slices.ContainsFunc(names, func(name string) bool { return strings.HasSuffix(plain, name) })
		if matches && !strings.HasPrefix(plain, ".") {
			found = append(found, f.Name())
		}
	}
	// Unzipping often leaves the original beside the copy.
	found = slices.CompactFunc(found, func(a, b string) bool {
		return strings.TrimSuffix(a, ".gz") == strings.TrimSuffix(b, ".gz")
	})
	switch len(found) {
	case 0:
		return "", errorf(ErrUnsupported, "not a 10x Genomics folder: it has no %s", strings.Join(names, " or "))
	case 1:
		return found[0], nil
	}
	return "", errorf(ErrAmbiguous, "the folder holds both %q and %q; keep one sample in a folder", found[0], found[1])
}

func (b *builder[T]) readPart(path string, read func(*lines) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	r, err := b.decompress(f)
	if err != nil {
		return err
	}
	text, err := b.openText(r)
	if err != nil {
		return err
	}
	return read(text)
}

// readFeatures labels rows by gene symbol. Symbols are not unique, so one that
// repeats is followed by its ID.
func (b *builder[T]) readFeatures(text *lines) error {
	ids, symbols, err := b.readNames(text, b.rows, "row")
	uses := make(map[string]int)
	for _, symbol := range symbols {
		uses[symbol]++
	}
	for k, symbol := range symbols {
		switch {
		case symbol == "":
			symbols[k] = ids[k]
		case uses[symbol] > 1:
			symbols[k] += "_" + ids[k]
		}
	}
	b.rowLabels = symbols
	return err
}

func (b *builder[T]) readBarcodes(text *lines) (err error) {
	b.colLabels, _, err = b.readNames(text, b.cols, "column")
	return err
}

// readNames returns the first two fields of a file with a line for each of the
// matrix's n rows or columns.
func (b *builder[T]) readNames(text *lines, n int, side string) (first, second []string, err error) {
	for text.next() {
		if len(bytes.TrimSpace(text.text)) == 0 {
			continue
		}
		if len(first) == n {
			return nil, nil, text.blame(errorf(ErrMalformed, "more names than the matrix's %s", count(n, side)))
		}
		fields := append(bytes.SplitN(text.text, []byte("\t"), 3), nil)
		first = append(first, string(bytes.TrimSpace(fields[0])))
		second = append(second, string(bytes.TrimSpace(fields[1])))
	}
	if err := text.err(); err != nil {
		return nil, nil, err
	}
	if len(first) < n {
		return nil, nil, errorf(ErrMalformed, "%s for the matrix's %s", count(len(first), "name"), count(n, side))
	}
	return first, second, decodeLabels(&b.source.Encoding, first, second)
}
