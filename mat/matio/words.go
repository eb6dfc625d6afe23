package matio

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// The formats in which bags of words are kept: UCI's docword, svmlight and LDA-C.

// isDocword reports whether three lines of one whole number are followed by one of three.
func isDocword(head [][]byte) bool {
	var widths []int
	for _, line := range head {
		fields := bytes.Fields(line[:min(len(line), 100)])
		if len(fields) == 0 {
			continue
		}
		if _, ok := number.Digits(fields[0]); !ok {
			return false
		}
		widths = append(widths, len(fields))
		if len(widths) == 4 {
			break
		}
	}
	return slices.Equal(widths, []int{1, 1, 1, 3})
}

// readDocword reads the numbers of documents, words and entries, and then entries as
// Matrix Market lists them.
func (b *builder[T]) readDocword(text *lines) error {
	if err := b.admit("docword"); err != nil {
		return err
	}
	var h marketHeader
	for _, size := range []*int64{&h.rows, &h.cols, &h.entries} {
		nextMarketLine(text)
		*size, _ = number.Digits(bytes.TrimSpace(text.text))
	}
	return b.readMarketEntries(text, h, nil)
}

// cutPairs splits a line of svmlight or LDA-C into its leading field, if it has one, and
// its pairs, without a query's ID or a comment.
func cutPairs(line []byte) (lead, pairs []byte) {
	pairs, _, _ = bytes.Cut(line, []byte("#"))
	if field, rest := cutField(pairs); bytes.IndexByte(field, ':') < 0 {
		lead, pairs = field, rest
	}
	if field, rest := cutField(pairs); bytes.HasPrefix(field, []byte("qid:")) {
		pairs = rest
	}
	return lead, bytes.TrimSpace(pairs)
}

// pairFormat returns "svmlight" or "lda-c" if most lines list pairs such as 7:2, and else
// "". In LDA-C, each line begins with their number.
func pairFormat(head [][]byte) string {
	var listing, other, miscounted int
	for _, line := range head[:min(len(head), 1000)] {
		lead, pairs := cutPairs(line)
		first, _ := cutField(pairs)
		index, value, _ := bytes.Cut(first, []byte(":"))
		_, isIndex := number.Digits(index)
		_, isValue := number.Guess(value)
		switch {
		case len(lead)+len(pairs) == 0:
			continue
		case isIndex && isValue && len(bytes.Trim(lead, "0123456789+-.,eE")) == 0:
			listing++
		case len(pairs) > 0:
			other++
		}
		if n, ok := number.Digits(lead); !ok || n != int64(bytes.Count(pairs, []byte(":"))) {
			miscounted++
		}
	}
	switch {
	case listing <= other:
		return ""
	case 10*miscounted < listing: // a few are for the reader to refuse
		return "lda-c"
	}
	return "svmlight"
}

func (b *builder[T]) readPairs(text *lines, format string) error {
	if err := b.admit(format); err != nil {
		return err
	}
	if b.opts.Transpose {
		b.holdWhole()
	}
	base, counted := 1, format == "lda-c" // svmlight counts from 1, unless a 0 shows otherwise
	if counted {
		base = 0
	} else {
		b.notef("set aside the target that begins each line")
	}
	var width int // as if counted from 0
	b.settle = func(int) error { return b.numberColumns(base, width) }
	for text.next() {
		lead, pairs := cutPairs(text.text)
		if len(lead)+len(pairs) == 0 {
			text.skip()
			continue
		}
		i, listed := b.rows, int64(0)
		if err := b.setShape(int64(i)+1, int64(width)); err != nil {
			return err.at(text.number, 0)
		}
		for pair, rest := cutField(pairs); len(pair) > 0; pair, rest = cutField(rest) {
			listed++
			j, v, err := parsePair[T](pair)
			if err == nil && j >= int64(width) {
				err = b.setShape(int64(i)+1, j+1)
			}
			if err == nil && j < int64(base) && b.vocabulary != nil && b.batches.first > 0 {
				err = errorf(ErrUnordered, "only now does an index of 0 show how the vocabulary is numbered")
			}
			if err == nil {
				err = b.add(i, int(j), v)
			}
			if err != nil {
				return err.at(text.number, int(listed)+1).quoting(pair)
			}
			base, width = min(base, int(j)), max(width, int(j)+1)
		}
		if n, ok := number.Digits(lead); counted && (!ok || n != listed) {
			return text.blame(errorf(ErrMalformed, "the line lists %s, which is not the number that it begins with", count(int(listed), "term")))
		}
	}
	return text.err()
}

func parsePair[T mat.Float](pair []byte) (index int64, v T, err *Error) {
	before, after, _ := bytes.Cut(pair, []byte(":"))
	index, ok := number.Digits(before)
	if !ok || len(after) == 0 {
		return 0, 0, errorf(ErrMalformed, "expected an index and a value, as in 7:2")
	}
	v, err = parseNumber[T](after)
	return index, v, err
}

// numberColumns settles the columns of a file that has used the indices from base up to end.
// Without a vocabulary they are labelled by those, so that two files can be lined up
// whichever indices each happens to use.
func (b *builder[T]) numberColumns(base, end int) error {
	b.cols = end - base
	if b.vocabulary == nil {
		b.labels[1] = make([]string, b.cols)
		for j := range b.labels[1] {
			b.labels[1][j] = strconv.Itoa(base + j)
		}
	} else {
		b.cols = max(b.cols, len(b.vocabulary))
	}
	_, side := oriented(b.opts.Transpose, 0, 1)
	b.renumber[side] = make([]int32, end)
	for j := range end {
		b.renumber[side][j] = int32(j - base)
	}
	return nil
}

// readVocabulary reads a word from each line, up to any tab.
func (b *builder[T]) readVocabulary(text *lines) error {
	for text.next() {
		word, _, _ := bytes.Cut(text.text, []byte("\t"))
		label, err := b.keepLabel(bytes.TrimSpace(word))
		if err != nil {
			return err
		}
		b.vocabulary = append(b.vocabulary, label)
		if label == "" {
			text.skip()
		}
	}
	for n := len(b.vocabulary); n > 0 && b.vocabulary[n-1] == ""; n-- {
		b.vocabulary = b.vocabulary[:n-1]
	}
	if err := text.err(); err != nil || len(b.vocabulary) > 0 {
		return cmp.Or(err, b.decodeLabels(b.vocabulary))
	}
	return errorf(ErrMalformed, "the vocabulary holds no words")
}

func (b *builder[T]) applyVocabulary() error {
	if b.vocabulary == nil {
		return nil
	}
	if len(b.vocabulary) != b.cols {
		return errorf(ErrOption, "the vocabulary has %s for %s", count(len(b.vocabulary), "word"), count(b.cols, "column")).see("Vocabulary")
	}
	if b.labels[1] == nil {
		b.labels[1] = b.vocabulary
	}
	return nil
}
