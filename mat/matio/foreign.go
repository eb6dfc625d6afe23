package matio

import (
	"bufio"
	"bytes"
	"slices"
)

const convertBIOM = "convert it with biom convert --to-tsv -i x.biom -o x.tsv"

// foreignFormats are common files that cannot be read, with what to do about each.
var foreignFormats = []struct {
	offset int
	magics []string
	advice string
}{
	{0, []string{"\x89HDF", "MATLAB 5.0", "MATLAB 7.3"}, "HDF5 and MATLAB files cannot be read; export the matrix as Matrix Market or .npz or, if it is BIOM, " + convertBIOM},
	{0, []string{"\xd0\xcf\x11\xe0"}, "an old .xls or an encrypted workbook cannot be read; save it as .xlsx or CSV"},
	{0, []string{"PAR1\x15"}, "Parquet files cannot be read; export the table as CSV"},
	{0, []string{"X\n\x00\x00\x00", "B\n\x02\x00\x00", "B\n\x03\x00\x00"},
		`R's .rds files cannot be read; convert it with Rscript -e 'write.csv(as.matrix(readRDS("x.rds")), "x.csv")', or Matrix::writeMM if it is sparse`},
	{0, []string{"RDX2\n", "RDX3\n", "RDA2\n", "RDA3\n", "RDB2\n", "RDB3\n"},
		`R's .RData files cannot be read; convert it with Rscript -e 'write.csv(as.matrix(get(load("x.RData"))), "x.csv")', or Matrix::writeMM if it is sparse`},
	{257, []string{"ustar\x00", "ustar  \x00"}, "a tar archive cannot be read; unpack it with tar -xf FILE, and name the file or folder within"},
	{0, []string{"\xfd7zXZ", "\x28\xb5\x2f\xfd", "BZh91AY", gzipMagic},
		"only one layer of gzip compression can be read; decompress the file first, or if it is R's .rds or .RData, export it with write.csv"},
}

// refuseForeign returns an error if r begins as one of those does.
func refuseForeign(r *bufio.Reader) error {
	head, _ := r.Peek(512) // an error comes back with the next read
	for _, f := range foreignFormats {
		matches := func(magic string) bool { return bytes.HasPrefix(head[min(f.offset, len(head)):], []byte(magic)) }
		if slices.ContainsFunc(f.magics, matches) {
			return errorf(ErrUnsupported, "%s", f.advice)
		}
	}
	return nil
}
