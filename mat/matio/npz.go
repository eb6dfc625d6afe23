package matio

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/mat/matio/internal/xlsx"
)

// maxStreamedZip bounds the copy that an archive needs when it cannot be read
// in place, since its index is at the end.
const maxStreamedZip = 1 << 30

func (b *builder[T]) readZipStream(r io.Reader) error {
	limit := int64(min(maxStreamedZip, b.room/4)) // it is copied as it grows
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return err
	}
	if int64(len(data)) > limit {
		return errorf(ErrTooLarge, "an archive of more than %d MiB must be a plain file, not piped or gzipped", limit>>20)
	}
	return b.readZip(bytes.NewReader(data), int64(len(data)))
}

func (b *builder[T]) readZip(r io.ReaderAt, size int64) error {
	z, err := zip.NewReader(r, size)
	if err != nil {
		return archiveError(err)
	}
	if xlsx.Holds(z) {
		return archiveError(b.readWorkbook(z))
	}
	archive := npzArchive(z.File)
	sparse := archive.find("format") != nil
	if !sparse && (len(archive) != 1 || !strings.HasSuffix(archive[0].Name, ".npy")) {
		return errorf(ErrUnsupported, "the archive is not a SciPy sparse matrix, one NumPy array or an .xlsx workbook; unzip it, or export a sheet as CSV")
	}
	if err := b.admit("npz"); err != nil {
		return err
	}
	if sparse {
		return archiveError(b.addSparse(archive))
	}
	a, err := archive.open(strings.TrimSuffix(archive[0].Name, ".npy"))
	if err != nil {
		return archiveError(err)
	}
	return archiveError(b.addArray(a))
}

// archiveError blames the archive for any failure but the file system's, as
// package zip reports some damage with errors that cannot be told apart.
func archiveError(err error) error {
	if err = explainDamage(err); err == nil || errors.As(err, new(*Error)) || errors.As(err, new(*fs.PathError)) {
		return err
	}
	return errorf(ErrMalformed, "the file is damaged (%v)", err)
}

// addSparse reads what scipy.sparse.save_npz wrote.
func (b *builder[T]) addSparse(archive npzArchive) error {
	rows, cols, err := archive.shape()
	if err != nil {
		return err
	}
	data, err := archive.open("data")
	if err != nil {
		return err
	}
	format, err := archive.format()
	switch {
	case err != nil:
		return err
	case format != "csr" && format != "csc" && format != "coo":
		return errorf(ErrUnsupported, "only csr, csc and coo matrices can be read; convert with tocsr()").quoting([]byte(format))
	case len(data.shape) != 1:
		return errorf(ErrMalformed, "the values are not a vector")
	}
	if err := cmp.Or(b.setShape(rows, cols), b.promise(data.shape[0], data.shape[0])); err != nil {
		return err
	}

	// The major index is the row, except in csc.
	majors, minors := b.rows, b.cols
	if format == "csc" {
		majors, minors = minors, majors
	}
	major, minor, err := archive.indices(format, data.shape[0], majors)
	if err != nil {
		return err
	}
	for range data.shape[0] {
		i, errMajor := major.index(majors)
		j, errMinor := minor.index(minors)
		v, err := data.next()
		if err := cmp.Or(errMajor, errMinor, err); err != nil {
			return err
		}
		if format == "csc" {
			i, j = j, i
		}
		if err := b.addBinary(i, j, v); err != nil {
			return err
		}
	}
	return cmp.Or(major.finish(), minor.finish(), data.finish())
}

// An npzArchive is a set of named arrays.
type npzArchive []*zip.File

func (z npzArchive) find(name string) *zip.File {
	if k := slices.IndexFunc(z, func(f *zip.File) bool { return f.Name == name+".npy" }); k >= 0 {
		return z[k]
	}
	return nil
}

// open returns the named array, which must have the given shape if there is one.
func (z npzArchive) open(name string, shape ...int64) (*npyArray, error) {
	f := z.find(name)
	if f == nil {
		return nil, errorf(ErrMalformed, "the archive has no %s.npy", name)
	}
	r, err := f.Open() // holds only memory, so it needs no closing
	if err != nil {
		return nil, err
	}
	a, err := openNPY(bufio.NewReader(r))
	if err == nil && shape != nil && !slices.Equal(a.shape, shape) {
		return nil, errorf(ErrMalformed, "%s.npy does not have the shape %v", name, shape)
	}
	return a, err
}

func (z npzArchive) format() (string, error) {
	a, err := z.open("format")
	if err != nil {
		return "", err
	}
	name, err := io.ReadAll(io.LimitReader(a.r, 64))
	// A Unicode string pads each ASCII letter with zeros.
	return strings.ReplaceAll(string(name), "\x00", ""), err
}

func (z npzArchive) shape() (rows, cols int64, err error) {
	a, err := z.open("shape", 2)
	if err != nil {
		return 0, 0, err
	}
	const limit = 1 << 53
	rows, errRows := a.whole(limit)
	cols, errCols := a.whole(limit)
	return rows, cols, cmp.Or(errRows, errCols, a.finish())
}

// indices opens the two indices of each of the n entries.
func (z npzArchive) indices(format string, n int64, majors int) (major, minor indexStream, err error) {
	var first, second *npyArray
	var errFirst, errSecond error
	switch {
	case format != "coo":
		first, errFirst = z.open("indptr", int64(majors)+1)
		second, errSecond = z.open("indices", n)
		return &pointerStream{pointers: first, entries: n}, second, cmp.Or(errFirst, errSecond)
	case z.find("row") == nil && z.find("coords") != nil:
		return z.coords(n)
	}
	first, errFirst = z.open("row", n)
	second, errSecond = z.open("col", n)
	return first, second, cmp.Or(errFirst, errSecond)
}

// coords opens the 2×n array that holds both indices, once for each.
func (z npzArchive) coords(n int64) (rows, cols indexStream, err error) {
	first, errFirst := z.open("coords", 2, n)
	second, errSecond := z.open("coords", 2, n)
	switch err := cmp.Or(errFirst, errSecond); {
	case err != nil:
		return nil, nil, err
	case first.fortran: // the two alternate
		return first, first, nil
	}
	_, err = io.CopyN(io.Discard, second.r, n*int64(second.size))
	return firstHalf{first}, second, err
}
