package matio

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/utf16text"
)

const (
	gzipMagic = "\x1f\x8b"
	zipMagic  = "PK\x03\x04"
	npyMagic  = "\x93NUMPY"
)

// ReadFile reads the file or the 10x Genomics folder at path. The name of a file plays no
// part in telling its format, but a 10x matrix.mtx gets the labels that lie beside it.
func ReadFile[T mat.Float](path string, opts Options) (*Table[T], error) {
	return engineOf[T]().readFile(path, opts)
}

func (compiled[T]) readFile(path string, opts Options) (*Table[T], error) {
	read := func(b *builder[T]) error { return b.readPath(path) }
	b := newBuilder[T](opts)
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		b.recount = func(most int64) (int64, *Error) {
			counter := newBuilder[T](opts)
			counter.counting, counter.opts.MaxEntries = true, int(most)
			switch err := read(counter); {
			case counter.tooEmpty(): // which would take as long to find again
				return 0, counter.emptinessError()
			case err != nil: // which the real reading will report, unless that many were met
				return most, nil
			}
			return counter.stored(), nil
		}
	}
	return b.build(path, read)
}

// Read reads a matrix from r, telling the format from the content.
func Read[T mat.Float](r io.Reader, opts Options) (*Table[T], error) {
	return engineOf[T]().read(r, opts)
}

func (compiled[T]) read(r io.Reader, opts Options) (*Table[T], error) {
	return newBuilder[T](opts).build("", func(b *builder[T]) error { return b.readStream(r) })
}

// build returns all that read finds, or the last batch of it. The path may be empty.
func (b *builder[T]) build(path string, read func(*builder[T]) error) (*Table[T], error) {
	if err := b.opts.validate(); err != nil {
		return nil, inFile(path, err)
	}
	if b.opts.Vocabulary != "" {
		if err := b.readPart(b.opts.Vocabulary, b.readVocabulary); err != nil {
			return nil, err
		}
		b.source.Gzip, b.encoding = false, ""
	}
	given := b.opts // to which reading may add
	if err := read(b); err != nil {
		countLike(err, path, given, read)
		return nil, inFile(path, explainDamage(err))
	}
	t, err := b.finish()
	if err != nil {
		return nil, inFile(path, err)
	}
	return fromFile(path, t), nil
}

// fromFile names the file in t's warnings.
func fromFile[T mat.Float](path string, t *Table[T]) *Table[T] {
	for _, warning := range t.Source.Warnings {
		inFile(path, warning)
	}
	return t
}

func (b *builder[T]) readPath(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		s, err := sampleIn(path)
		if err != nil {
			return err
		}
		return b.readTenX(s, false)
	}
	if s, ok := sampleAround(path); ok && b.vocabulary == nil {
		return b.readTenX(s, true)
	}
	r := bufio.NewReader(f)
	if info.Mode().IsRegular() && startsWith(r, zipMagic) {
		return b.readZip(f, info.Size())
	}
	return b.readStream(r)
}

// readPart reads a text that is one of several files.
func (b *builder[T]) readPart(path string, read func(*lines) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	var text *lines
	r, err := b.decompress(f)
	if err == nil {
		text, err = b.openText(r)
	}
	if err == nil {
		err = read(text)
	}
	return inFile(path, explainDamage(err))
}

func (b *builder[T]) readStream(stream io.Reader) error {
	r, err := b.decompress(stream)
	switch {
	case err != nil:
		return err
	case startsWith(r, npyMagic):
		return b.readNPY(r)
	case startsWith(r, zipMagic):
		return b.readZipStream(r)
	}
	if err := refuseForeign(r); err != nil {
		return err
	}
	braced := startsWith(r, "{")
	text, err := b.openText(r)
	if err != nil {
		return err
	}
	err = b.readText(text)
	if braced && b.rows <= 1 && (err != nil || b.rows == 0) { // which a label could also begin with
		return errorf(ErrUnsupported, "JSON cannot be read; if it is BIOM, %s", convertBIOM)
	}
	return err
}

func (b *builder[T]) readText(text *lines) error {
	head := text.peek()
	// These options say that it is a table, where the signs of another format are slight.
	told := b.opts.Labels != Auto || b.opts.Delimiter != "" || b.opts.LabelColumns != nil || b.opts.Drop != nil
	switch pairs := pairFormat(head); {
	case slices.ContainsFunc(head, isBanner):
		return b.readMarket(text)
	case text.err() != nil:
		return text.err()
	case len(b.opts.Triplets) > 0:
		return b.readTriplets(text)
	case gctSizes(head) != nil:
		return b.readGCT(text)
	case isDocword(head):
		return b.readDocword(text)
	case !told && pairs != "":
		return b.readPairs(text, pairs)
	case !told && lacksBanner(head):
		return errorf(ErrAmbiguous, "this may be a table, or Matrix Market without its first line, %%%%MatrixMarket matrix coordinate real general; "+
			"add that, or say whether the table has a label column").see("Labels")
	}
	return b.readTable(text)
}

// decompress returns the content of stream, which may be gzipped.
func (b *builder[T]) decompress(stream io.Reader) (*bufio.Reader, error) {
	r := bufio.NewReader(&stickyReader{r: stream})
	if !startsWith(r, gzipMagic) {
		return r, nil
	}
	b.source.Gzip = true
	z, err := gzip.NewReader(r)
	if err != nil {
		return nil, err
	}
	return bufio.NewReader(z), nil
}

// A stickyReader repeats its first error, which a Peek would otherwise use up.
type stickyReader struct {
	r   io.Reader
	err error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

func startsWith(r *bufio.Reader, magic string) bool {
	head, _ := r.Peek(len(magic)) // an error comes back with the next read
	return string(head) == magic
}

// explainDamage gives the errors of the decompressors a kind.
func explainDamage(err error) error {
	var corrupt flate.CorruptInputError
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return errorf(ErrMalformed, "the file is cut short")
	case errors.As(err, new(utf16text.Error)):
		return errorf(ErrMalformed, "%v", err).see("Encoding")
	case errors.Is(err, zip.ErrAlgorithm):
		return errorf(ErrUnsupported, "%v", err)
	case errors.As(err, &corrupt), errors.Is(err, gzip.ErrHeader), errors.Is(err, gzip.ErrChecksum),
		errors.Is(err, zip.ErrFormat), errors.Is(err, zip.ErrChecksum):
		return errorf(ErrMalformed, "the file is damaged (%v)", err)
	}
	return err
}
