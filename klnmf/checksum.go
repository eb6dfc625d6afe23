package klnmf

// A checksum is a running CRC-32 (IEEE). Importing hash/crc32 would add its start-up
// code to every host, though most never touch a file.
type checksum struct {
	table *[256]uint32
	sum   uint32
}

// Write implements [io.Writer].
func (c *checksum) Write(data []byte) (int, error) {
	if c.table == nil {
		c.table = new([256]uint32)
		for k := range uint32(256) {
			v := k
			for range 8 {
				v = v>>1 ^ 0xedb88320&-(v&1)
			}
			c.table[k] = v
		}
	}
	v := ^c.sum
	for _, b := range data {
		v = c.table[byte(v)^b] ^ v>>8
	}
	c.sum = ^v
	return len(data), nil
}
