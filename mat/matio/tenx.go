package matio

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"
)

const geneExpression = "Gene Expression"

// readTenX reads a sample of Cell Ranger's: features in rows, barcodes in columns. If the
// user named just its matrix, labels that do not fit are a warning.
func (b *builder[T]) readTenX(s sample, named bool) error {
	var f features
	var barcodes [][]string
	errLabels := cmp.Or(
		b.readPart(s.features, func(text *lines) error { return f.read(text, b.readFields, s.peaks) }),
		b.readPart(s.barcodes, func(text *lines) (err error) { barcodes, err = b.readFields(text, 1); return err }),
	)
	return b.readPart(s.matrix, func(text *lines) error {
		h, err := b.readMarketHeader(text)
		if err != nil {
			return err
		}
		if errLabels == nil {
			errLabels = cmp.Or(checkNames(s.features, len(f.ids), h.rows, "row"), checkNames(s.barcodes, len(barcodes[0]), h.cols, "column"))
		}
		if e := new(Error); errLabels != nil && named && errors.As(errLabels, &e) {
			e.Reason = "the labels beside the matrix were not used: " + e.Reason
			b.warn(e)
			if err := b.admit("mtx"); err != nil {
				return err
			}
			return b.readMarketEntries(text, h, nil)
		}
		if err := cmp.Or(errLabels, b.admit("10x")); err != nil {
			return err
		}
		keep, err := b.chooseFeatures(&f)
		if err != nil {
			return err
		}
		b.labels = [2][]string{f.labels(), barcodes[0]}
		return b.readMarketEntries(text, h, keep)
	})
}

func checkNames(path string, names int, want int64, side string) error {
	if int64(names) == want {
		return nil
	}
	return inFile(path, errorf(ErrMalformed, "%s for the matrix's %s", count(names, "name"), count(int(want), side)))
}

// readFields returns the first n columns of a file of tab-separated names.
func (b *builder[T]) readFields(text *lines, n int) (columns [][]string, _ error) {
	columns = make([][]string, n)
	for text.next() {
		if line := bytes.TrimSpace(text.text); len(line) == 0 || n > 1 && bytes.HasPrefix(line, []byte("# ")) {
			text.skip()
			continue
		}
		for k, rest := 0, text.text; k < n; k++ {
			var field []byte
			field, rest, _ = bytes.Cut(rest, []byte("\t"))
			label, err := b.keepLabel(bytes.TrimSpace(field))
			if err != nil {
				return nil, err
			}
			columns[k] = append(columns[k], label)
		}
	}
	return columns, cmp.Or(text.err(), b.decodeLabels(columns...))
}

// features describe the rows of a 10x matrix. Symbols and types may be empty.
type features struct{ ids, symbols, types []string }

func (f *features) read(text *lines, readFields func(*lines, int) ([][]string, error), peaks bool) error {
	columns, err := readFields(text, 3)
	if err != nil {
		return err
	}
	f.ids, f.symbols, f.types = columns[0], columns[1], columns[2]
	for k := 0; k < len(f.ids) && peaks; k++ { // a chromosome, a start and an end
		f.ids[k], f.symbols[k], f.types[k] = f.ids[k]+":"+f.symbols[k]+"-"+f.types[k], "", "Peaks"
	}
	return nil
}

// labels returns the symbols. They are not unique, so one that repeats is followed by its ID.
func (f *features) labels() []string {
	uses := make(map[string]int)
	for _, symbol := range f.symbols {
		uses[symbol]++
	}
	labels := slices.Clone(f.symbols)
	for k, symbol := range labels {
		switch {
		case symbol == "":
			labels[k] = f.ids[k]
		case uses[symbol] > 1:
			labels[k] += "_" + f.ids[k]
		}
	}
	return labels
}

// chooseFeatures cuts f down to one type, as different assays are on different scales. It
// returns each row's new index or −1, or nil if all stay.
func (b *builder[T]) chooseFeatures(f *features) (keep []int32, _ error) {
	types := slices.Compact(slices.Sorted(slices.Values(f.types)))
	want := cmp.Or(b.opts.FeatureType, geneExpression)
	if strings.EqualFold(want, "all") || len(types) <= 1 && b.opts.FeatureType == "" {
		return nil, nil
	}
	isWanted := func(t string) bool { return strings.EqualFold(cmp.Or(t, geneExpression), want) }
	others := slices.DeleteFunc(slices.Clone(types), isWanted)
	switch others = others[:min(len(others), 10)]; {
	case len(others) == 0:
		return nil, nil
	case !slices.ContainsFunc(types, isWanted) && b.opts.FeatureType == "":
		return nil, errorf(ErrAmbiguous, "the features are of the types %q", others).see("FeatureType")
	case !slices.ContainsFunc(types, isWanted):
		return nil, errorf(ErrOption, "no feature is of the type %q; there are %q", want, others).see("FeatureType")
	}
	var kept features
	for k, t := range f.types {
		keep = append(keep, -1)
		if isWanted(t) {
			keep[k], kept.ids, kept.symbols = int32(len(kept.ids)), append(kept.ids, f.ids[k]), append(kept.symbols, f.symbols[k])
		}
	}
	if b.opts.FeatureType == "" {
		b.warn(errorf(ErrAmbiguous, "only %s was read, not the %s of %q", want, count(len(keep)-len(kept.ids), "feature"), others).see("FeatureType"))
	}
	*f = kept
	return keep, nil
}
