package xlsx

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
)

// A Merge is a range of cells that show as one, by its first and last row and column from 1.
// Only its first cell holds the value.
type Merge struct{ Top, Left, Bottom, Right int }

var mergeTag = regexp.MustCompile(`<(?:\w+:)?mergeCell\s[^<>]*?ref\s*=\s*["']([A-Z]+)(\d+):([A-Z]+)(\d+)`)

// readMerges returns those of a sheet, in the order of their first rows. They are listed
// after all the cells, so it searches the bytes, in a tenth of the time that parsing takes.
func (w *workbook) readMerges(part string) (merges []Merge, err error) {
	t, err := w.open(part, false)
	if err != nil {
		return nil, err
	}
	const mostMerges = 1 << 21
	for r := bufio.NewReader(t.source.R); ; {
		tag, err := r.ReadSlice('>')
		if err == io.EOF {
			slices.SortStableFunc(merges, func(a, b Merge) int { return cmp.Compare(a.Top, b.Top) })
			return merges, nil
		} else if err != nil && err != bufio.ErrBufferFull {
			return nil, err
		}
		if !bytes.Contains(tag, []byte("mergeCell")) {
			continue
		}
		if at := mergeTag.FindSubmatch(tag); at != nil {
			top, _ := strconv.Atoi(string(at[2]))
			bottom, _ := strconv.Atoi(string(at[4]))
			merges = append(merges, Merge{top, columnNumber(string(at[1])), bottom, columnNumber(string(at[3]))})
		}
		if len(merges) > mostMerges {
			return nil, fmt.Errorf("%w: it has over %d merged ranges", ErrTooLarge, mostMerges)
		}
	}
}
