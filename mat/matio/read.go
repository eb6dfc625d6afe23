package matio

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"compress/gzip"
	"errors"
	"io"
	"os"

	"github.com/go-nmf/nmf/mat"
)

const (
	gzipMagic = "\x1f\x8b"
	zipMagic  = "PK\x03\x04"
	npyMagic  = "\x93NUMPY"
)

// ReadFile reads the file or the 10x Genomics folder at path. The name of a
// file plays no part in telling its format.
func ReadFile[T mat.Float](path string, opts Options) (*Table[T], error) {
	t, err := build(opts, func(b *builder[T]) error { return b.readPath(path) })
	if err != nil {
		return nil, inFile(path, err)
	}
	for _, warning := range t.Source.Warnings {
		warning.File = path
	}
	return t, nil
}

// Read reads a matrix from r, telling the format from the content.
func Read[T mat.Float](r io.Reader, opts Options) (*Table[T], error) {
	return build(opts, func(b *builder[T]) error { return b.readStream(r) })
}

func build[T mat.Float](opts Options, read func(*builder[T]) error) (*Table[T], error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	b := &builder[T]{opts: opts}
	if err := read(b); err != nil {
		return nil, explainDamage(err)
	}
	return b.table()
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
		return b.readTenX(path)
	}
	r := bufio.NewReader(f)
	if info.Mode().IsRegular() && startsWith(r, zipMagic) {
		return b.readNPZ(f, info.Size())
	}
	return b.readStream(r)
}

func (b *builder[T]) readStream(stream io.Reader) error {
	r, err := b.decompress(stream)
	switch {
	case err != nil:
		return err
	case startsWith(r, npyMagic):
		return b.readNPY(r)
	case startsWith(r, zipMagic):
		return b.readNPZStream(r)
	}
	if advice := foreignFormat(r); advice != "" {
		return errorf(ErrUnsupported, "%s", advice)
	}
	text, err := b.openText(r)
	switch {
	case err != nil:
		return err
	case isMarket(text.peek()):
		return b.readMarket(text)
	case text.err() != nil:
		return text.err()
	case len(b.opts.Triplets) > 0:
		return b.readTriplets(text)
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

// foreignFormat recognises common files that cannot be read, and says what to do.
func foreignFormat(r *bufio.Reader) string {
	switch {
	case startsWith(r, "\x89HDF"), startsWith(r, "MATLAB 5.0"), startsWith(r, "MATLAB 7.3"):
		return "HDF5 and MATLAB files cannot be read; export the matrix as Matrix Market or .npz"
	case startsWith(r, "\xd0\xcf\x11\xe0"), startsWith(r, "PAR1\x15"):
		return "Excel and Parquet files cannot be read; export the table as CSV"
	case startsWith(r, "\xfd7zXZ"), startsWith(r, "\x28\xb5\x2f\xfd"), startsWith(r, "BZh91AY"), startsWith(r, gzipMagic):
		return "only one layer of gzip compression can be read; decompress the file first"
	}
	return ""
}

// explainDamage gives the errors of the decompressors a kind.
func explainDamage(err error) error {
	var corrupt flate.CorruptInputError
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return errorf(ErrMalformed, "the file is cut short")
	case errors.Is(err, zip.ErrAlgorithm):
		return errorf(ErrUnsupported, "%v", err)
	case errors.As(err, &corrupt), errors.Is(err, gzip.ErrHeader), errors.Is(err, gzip.ErrChecksum),
		errors.Is(err, zip.ErrFormat), errors.Is(err, zip.ErrChecksum):
		return errorf(ErrMalformed, "the file is damaged (%v)", err)
	}
	return err
}
