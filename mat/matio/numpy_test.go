package matio_test

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

// npy returns a .npy file whose data are values, little-endian.
func npy[E any](descr, shape string, values ...E) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", descr, shape)
	file := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	file, err := binary.Append(append(file, header...), binary.LittleEndian, values)
	if err != nil {
		panic(err)
	}
	return string(file)
}

// npz returns the sparse matrix [[0 7] [0 0]], which stores a zero at (0, 0),
// with some of its arrays replaced.
func npz(changes map[string]string) string {
	arrays := map[string]string{
		"format":  npy("|S3", "", []byte("csr")...),
		"shape":   npy[int64]("<i8", "2,", 2, 2),
		"indptr":  npy[int32]("<i4", "3,", 0, 2, 2),
		"indices": npy[int32]("<i4", "2,", 1, 0),
		"data":    npy("<f8", "2,", 7.0, 0),
	}
	maps.Copy(arrays, changes)
	parts := map[string]string{}
	for name, array := range arrays {
		parts[name+".npy"] = array
	}
	return zipped(parts)
}

func TestNumPy(t *testing.T) {
	t.Parallel()
	checkReadings(t, []reading{
		{name: "bool", text: npy("|b1", "1, 2", true, false), want: "[] [] [[1 0]]"},
		{name: "vector", text: npy[int16]("<i2", "2,", -3, 4), want: "[] [] [[-3] [4]]"},
		{name: "unsigned", text: npy[uint8]("|u1", "1L, 1L", 200), want: "[] [] [[200]]"},
		{name: "half", text: npy[uint16]("<f2", "1, 3", 1, 0xbe00, 0x7c00), want: "[] [] [[5.960464477539063e-08 -1.5 +Inf]]"},
		{name: "unsorted csr", text: npz(nil), want: "[] [] [[0 7] [0 0]]"},
	})
}

func TestNumPyRefusals(t *testing.T) {
	t.Parallel()
	changed := func(name, array string) string { return npz(map[string]string{name: array}) }
	checkRefusals(t, []refusal{
		{name: "complex", text: npy[byte]("<c16", "1, 1"), kind: matio.ErrUnsupported},
		{name: "objects", text: npy[byte]("|O", "1, 1"), kind: matio.ErrUnsupported},
		{name: "text", text: npy("|S3", "1,", []byte("abc")...), kind: matio.ErrUnsupported},
		{name: "scalar", text: npy("<f8", "", 1.0), kind: matio.ErrUnsupported},
		{name: "vast cube", text: npy("<f8", "4294967296, 4294967296, 1", 1.0), kind: matio.ErrTooLarge},
		{name: "too short", text: npy("<f8", "2,", 1.0), kind: matio.ErrMalformed},
		{name: "too long", text: npy("<f8", "1,", 1.0, 2), kind: matio.ErrMalformed},
		{name: "NaN", text: npy[uint16]("<f2", "1,", 0x7e00), kind: matio.ErrValue, option: "Missing"},
		{name: "bsr", text: changed("format", npy("|S3", "", []byte("bsr")...)), kind: matio.ErrUnsupported},
		{name: "wild index", text: changed("indices", npy[int32]("<i4", "2,", 0, 2)), kind: matio.ErrMalformed},
		{name: "falling pointers", text: changed("indptr", npy[int32]("<i4", "3,", 0, 2, 1)), kind: matio.ErrMalformed},
		{name: "short pointers", text: changed("indptr", npy[int32]("<i4", "3,", 0, 1, 1)), kind: matio.ErrMalformed},
		{name: "cut archive", text: npz(nil)[:300], kind: matio.ErrMalformed},
		{"encoding option", npz(nil), matio.Options{Encoding: "utf-8"}, matio.ErrOption, 0, 0, "Encoding"},
	})
}

// Entry (a, b, c, j) holds its own place in NumPy's reshape(-1, 2), in either order of storage.
func TestArraysAreUnfoldedToTheirLastAxis(t *testing.T) {
	t.Parallel()
	inC, inFortran := make([]uint8, 48), make([]uint8, 48)
	for k := range inC {
		a, b, c, j := k/24, k/8%3, k/2%4, k%2
		inC[k], inFortran[a+2*b+6*c+24*j] = uint8(k), uint8(k)
	}
	want := fmt.Sprint(slices.Collect(slices.Chunk(inC, 2)))
	fortran := strings.Replace(npy("|u1", "2, 3, 4, 2", inFortran...), "False", "True ", 1)
	for _, file := range []string{npy("|u1", "2, 3, 4, 2", inC...), fortran, zipped(map[string]string{"arr_0.npy": fortran})} {
		if table := mustRead(t, file, matio.Options{}); entries(table.Matrix) != want || len(table.Source.Notes) != 1 {
			t.Errorf("got %s, with the notes %q", describe(table), table.Source.Notes)
		}
	}
}
