// Package checkpoint stores how far an online fit has come. The format is specified in
// docs/model-file.md, and falls under the same promise as that of models.
package checkpoint

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/go-nmf/nmf/klnmf"
)

const magic, version = "\x89KLNMC\r\n", 1

// A Checkpoint is a learner, and the rows that it is to see next.
type Checkpoint struct {
	Position
	Learner *klnmf.Learner[float64]
}

// A Position is a place in a run.
type Position struct {
	Run         [32]byte // a digest of the data and the settings
	Pass, Batch uint64   // how many are done; the batches are those of the next pass
}

type header struct {
	Magic   [len(magic)]byte
	Version uint32
	Position
}

func (h header) checksum() uint32 {
	data, _ := binary.Append(nil, binary.LittleEndian, h) // its size is fixed
	return crc32.ChecksumIEEE(data)
}

type checkedHeader struct {
	Header   header
	Checksum uint32
}

// Save writes c to w.
func (c *Checkpoint) Save(w io.Writer) error {
	h := header{[len(magic)]byte([]byte(magic)), version, c.Position}
	if err := binary.Write(w, binary.LittleEndian, checkedHeader{h, h.checksum()}); err != nil {
		return err
	}
	return c.Learner.Save(w)
}

// Load reads what Save wrote.
func Load(r io.Reader) (*Checkpoint, error) {
	var stored checkedHeader
	err := binary.Read(r, binary.LittleEndian, &stored)
	switch h := stored.Header; {
	case err != nil || string(h.Magic[:]) != magic:
		return nil, errors.New("it is not a whole checkpoint")
	case h.Version > version:
		return nil, fmt.Errorf("it has format version %d, and this release reads up to %d", h.Version, version)
	case h.checksum() != stored.Checksum:
		return nil, errors.New("the checksum of its header does not match")
	}
	learner, err := klnmf.LoadLearner[float64](r)
	return &Checkpoint{stored.Header.Position, learner}, err
}
