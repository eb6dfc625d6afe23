package matio

// An indexStream yields one index for each entry of a sparse matrix.
type indexStream interface {
	// index returns the next index, which must be below size.
	index(size int) (int, error)
	// finish checks the remainder once every entry has been read.
	finish() error
}

func (a *npyArray) index(size int) (int, error) {
	n, err := a.whole(int64(size) - 1)
	return int(n), err
}

// whole returns the next element, which must be an integer from 0 to limit.
func (a *npyArray) whole(limit int64) (int64, error) {
	v, err := a.next()
	if err == nil && (a.kind == 'f' || v < 0 || v > float64(limit)) {
		return 0, errorf(ErrMalformed, "index %v is not an integer from 0 to %d", v, limit)
	}
	return int64(v), err
}

// A pointerStream expands the row pointers of a compressed matrix into the row
// of each entry, without holding them in memory.
type pointerStream struct {
	pointers *npyArray
	entries  int64 // in the matrix
	yielded  int64 // entries so far
	read     int64 // pointers so far
	end      int64 // the last pointer read
}

func (p *pointerStream) index(int) (int, error) {
	for p.yielded == p.end {
		if err := p.advance(); err != nil {
			return 0, err
		}
	}
	p.yielded++
	return int(p.read - 2), nil
}

func (p *pointerStream) advance() error {
	if p.read == p.pointers.shape[0] {
		return errorf(ErrMalformed, "indptr covers only %d of %d entries", p.end, p.entries)
	}
	end, err := p.pointers.whole(p.entries)
	if err == nil && (end < p.end || p.read == 0 && end != 0) {
		return errorf(ErrMalformed, "indptr must start at 0 and never fall")
	}
	p.read, p.end = p.read+1, end
	return err
}

func (p *pointerStream) finish() error {
	for p.read < p.pointers.shape[0] {
		if err := p.advance(); err != nil {
			return err
		}
	}
	return p.pointers.finish()
}

// A firstHalf is the start of an array whose end another stream reads and checks.
type firstHalf struct{ *npyArray }

func (firstHalf) finish() error { return nil }
