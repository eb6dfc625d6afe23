package ledger

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/fnv"
	"math"
	"strconv"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// A Source is a file as a ledger knows it.
//
// Its digest is of the labels and the entries, and is made of sums. So it does not depend on the
// file's name or format, on the order of its rows or labelled columns, or on how it fell into
// batches. Ledgers store it, so it must never change.
type Source struct {
	Name string
	Rows Digest
}

// AddRows adds the rows of t to the digest.
func AddRows[T mat.Float](s *Source, t *matio.Table[T], missing klnmf.Missing) {
	rows, cols := t.Matrix.Dims()
	keys := make([]uint64, cols) // by column, made when first needed
	var row []byte
	for i := range rows {
		index, values := entry.Row(t.Matrix, i)
		var entries uint64
		for k, v := range values {
			if v == 0 && missing != klnmf.MissingAbsent {
				continue
			}
			j := entry.Column(index, k)
			if keys[j] == 0 {
				keys[j] = columnKey(t.ColLabels, j)
			}
			entries += pass.Scramble(keys[j] + pass.Scramble(valueKey(v)))
		}
		row = binary.LittleEndian.AppendUint64(row[:0], entries)
		if t.RowLabels != nil {
			row = append(row, t.RowLabels[i]...)
		}
		add(&s.Rows, sha256.Sum256(row))
	}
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
