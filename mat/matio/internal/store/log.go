package store

import (
	"encoding/binary"

	"github.com/go-nmf/nmf/mat"
)

// A log holds entries in the order that they came, in little more room than their values.
// It grows by pages, so that nothing is ever copied.
type log[T mat.Float] struct {
	pages []page[T]
	bytes float64 // of all but the last page's runs
	// The open run is the entries from (i, j) on along that row. The one before it ended at
	// (lastI, lastJ).
	i, j, length, lastI, lastJ int
}

// Each run is coded as a varint of its step in j, whose two low bits say whether a step in
// i follows, and whether a length does.
type page[T mat.Float] struct {
	values []T
	runs   []byte
}

const (
	newRow = 1 << iota
	longRun
)

func (l *log[T]) isFull() bool {
	return len(l.pages) == 0 || len(l.last().values) == cap(l.last().values)
}

func (l *log[T]) last() *page[T] { return &l.pages[len(l.pages)-1] }

// turnPage starts a page. Their sizes double, up to a limit.
func (l *log[T]) turnPage() {
	size, scratch := 1<<8, []byte(nil)
	if len(l.pages) > 0 {
		l.closeRun()
		p := l.last()
		size, scratch, p.runs = min(2*len(p.values), 1<<16), p.runs[:0], append([]byte(nil), p.runs...)
		l.bytes += float64(cap(p.runs))
	}
	l.pages = append(l.pages, page[T]{make([]T, 0, size), scratch})
	l.bytes += float64(size) * sizeOf[T]()
}

func (l *log[T]) add(i, j int, v T) {
	if i != l.i || j != l.j+l.length {
		l.closeRun()
		l.i, l.j = i, j
	}
	p := l.last()
	p.values = append(p.values, v)
	l.length++
}

func (l *log[T]) closeRun() {
	if l.length == 0 {
		return
	}
	p, code := l.last(), int64(l.j-l.lastJ)<<2
	if l.i != l.lastI {
		code |= newRow
	}
	if l.length > 1 {
		code |= longRun
	}
	p.runs = binary.AppendVarint(p.runs, code)
	if code&newRow != 0 {
		p.runs = binary.AppendVarint(p.runs, int64(l.i-l.lastI))
	}
	if code&longRun != 0 {
		p.runs = binary.AppendVarint(p.runs, int64(l.length))
	}
	l.j += l.length
	l.lastI, l.lastJ, l.length = l.i, l.j, 0
}

// replay visits every entry.
func (l *log[T]) replay(visit func(i, j int, v T)) {
	l.closeRun()
	var i, j int
	for _, p := range l.pages {
		next := func() int64 {
			v, n := binary.Varint(p.runs)
			p.runs = p.runs[n:]
			return v
		}
		for len(p.runs) > 0 {
			code, length := next(), 1
			j += int(code >> 2)
			if code&newRow != 0 {
				i += int(next())
			}
			if code&longRun != 0 {
				length = int(next())
			}
			for _, v := range p.values[:length] {
				visit(i, j, v)
				j++
			}
			p.values = p.values[length:]
		}
	}
}
