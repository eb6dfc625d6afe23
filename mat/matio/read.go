package matio

import (
	"bufio"
	"bytes"
	"io"
	"os"

	"github.com/go-nmf/nmf/mat"
)

// ReadFile reads the file or the 10x Genomics folder at path. The name of a
// file plays no part in telling its format.
func ReadFile[T mat.Float](path string, opts Options) (*Table[T], error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	t, err := Read[T](f, opts)
	if err != nil {
		return nil, inFile(path, err)
	}
	return t, nil
}

// Read reads a matrix from r, telling the format from the content.
func Read[T mat.Float](r io.Reader, opts Options) (*Table[T], error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	b := newBuilder[T](opts)
	if err := b.readStream(r); err != nil {
		return nil, err
	}
	return b.table()
}

func (b *builder[T]) readStream(r io.Reader) error {
	text, err := b.openText(bufio.NewReader(r))
	if err != nil {
		return err
	}
	if head := text.peek(); len(head) > 0 && bytes.HasPrefix(head[0], []byte("%%")) {
		return b.readMarket(text)
	}
	return errorf(ErrUnsupported, "not a Matrix Market file")
}
