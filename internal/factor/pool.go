package factor

import "github.com/go-nmf/nmf/internal/kernel"

// A Pool hands out memory for the factors of one side, at any rank up to a limit.
// Fresh pages cost as much as several iterations, so a fit that changes its rank
// uses the same ones again.
type Pool[T kernel.Float] struct {
	size    int
	buffers [][]T
	used    int
}

// NewPool returns a Pool of buffers with room for size elements.
func NewPool[T kernel.Float](size int) *Pool[T] { return &Pool[T]{size: size} }

// Take returns n zeros.
func (p *Pool[T]) Take(n int) []T {
	if p.used++; p.used > len(p.buffers) {
		p.buffers = append(p.buffers, kernel.Aligned[T](p.size))
	} else {
		clear(p.buffers[p.used-1][:n])
	}
	return p.buffers[p.used-1][:n]
}

// Reclaim takes back all that the Pool has handed out, except keep, which may be nil.
func (p *Pool[T]) Reclaim(keep []T) {
	p.used = 0
	for k, buffer := range p.buffers {
		if len(keep) > 0 && &buffer[0] == &keep[0] {
			p.buffers[0], p.buffers[k], p.used = buffer, p.buffers[0], 1
			return
		}
	}
}
