package ledger

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math"
	"strconv"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// A Source is a file as a ledger knows it.
//
// Its digests are of the labels and the entries, and are made of sums. So they do not depend on the
// file's name or format, on the order of its rows or labelled columns, or on how it fell into
// batches. Ledgers store them, so they must never change.
type Source struct {
	Name string
	// Rows is of the entries as they were read, and Reading names what bears on those: the precision
	// and the kind of missing data.
	Rows    Digest
	Reading string
	// Positive is of the positive entries in single precision, which every reading agrees on.
	Positive Digest
}

// AddRows adds the rows of t to the digests.
func AddRows[T mat.Float](s *Source, t *matio.Table[T], missing klnmf.Missing) {
	s.Reading = fmt.Sprintf("%T/%v", T(0), missing)
	rows, cols := t.Matrix.Dims()
	keys := make([]uint64, cols) // by column, made when first needed
	var row []byte
	for i := range rows {
		index, values := entry.Row(t.Matrix, i)
		var all, positive uint64
		for k, v := range values {
			if v == 0 && missing != klnmf.MissingAbsent {
				continue
			}
			j := entry.Column(index, k)
			if keys[j] == 0 {
				keys[j] = columnKey(t.ColLabels, j)
			}
			all += mix(keys[j] + mix(valueKey(v)))
			if v > 0 {
				positive += mix(keys[j] + mix(valueKey(single(float64(v)))))
			}
		}
		row = append(row[:0], make([]byte, 8)...)
		if t.RowLabels != nil {
			row = append(row, t.RowLabels[i]...)
		}
		binary.LittleEndian.PutUint64(row, all)
		add(&s.Rows, sha256.Sum256(row))
		binary.LittleEndian.PutUint64(row, positive)
		add(&s.Positive, sha256.Sum256(row))
	}
}

// single rounds v to single precision, unless it is beyond that range.
func single(v float64) float64 {
	if v < math.SmallestNonzeroFloat32 || v > math.MaxFloat32 {
		return v
	}
	return float64(float32(v))
}

// mix is the mixing function of SplitMix64. It is part of the format, so it is not shared.
func mix(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func columnKey(labels []string, j int) uint64 {
	hash := fnv.New64a()
	if labels != nil {
		hash.Write([]byte(labels[j]))
	} else {
		hash.Write([]byte(strconv.Itoa(j)))
	}
	return hash.Sum64()
}

// valueKey is the same for every NaN.
func valueKey[T mat.Float](v T) uint64 {
	if math.IsNaN(float64(v)) {
		return math.MaxUint64
	}
	return math.Float64bits(float64(v))
}

// add adds two digests, eight bytes at a time.
func add(sum *Digest, d Digest) {
	order := binary.LittleEndian
	for k := 0; k < len(d); k += 8 {
		order.PutUint64(sum[k:], order.Uint64(sum[k:])+order.Uint64(d[k:]))
	}
}
