package checkpoint

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os"
	"slices"
	"testing"
)

// The header is written here from the manual's description.
func TestVersion1(t *testing.T) {
	learner, err := os.ReadFile("../../../../../testdata/learner-v1.klnmf")
	if err != nil {
		t.Fatal(err)
	}
	file := slices.Concat([]byte("\x89KLNMC\r\n\x01\x00\x00\x00"), bytes.Repeat([]byte{9}, 32), []byte{2, 7: 0}, []byte{5, 7: 0})
	file = append(binary.LittleEndian.AppendUint32(file, crc32.ChecksumIEEE(file)), learner...)
	c, err := Load(bytes.NewReader(file))
	if err != nil || c.Pass != 2 || c.Batch != 5 || c.Run[31] != 9 {
		t.Fatalf("got %+v, %v", c, err)
	}
	var saved bytes.Buffer
	if err := c.Save(&saved); err != nil || !bytes.HasPrefix(saved.Bytes(), file[:64]) {
		t.Errorf("saving it again gave %v, or another header", err)
	}
	for k := range 64 {
		damaged := slices.Clone(file)
		damaged[k]++
		if _, err := Load(bytes.NewReader(damaged)); err == nil {
			t.Errorf("damage at byte %d went unnoticed", k)
		}
	}
}
