// Package team runs short parallel loops on a fixed group of goroutines.
//
// An iteration of a solver is a few loops of some microseconds each, less than
// it takes to wake a sleeping thread. So idle helpers spin for a while before
// they sleep. The caller works too, and takes over every task that no helper
// has begun, so a helper that gets no CPU delays nobody.
//
// Spinning wastes a core that another team could use. So teams that are open at the
// same time share the cores out.
package team

import (
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/go-nmf/nmf/internal/machine"
)

// A Job is a loop body. Its tasks may run in any order and at the same time.
type Job interface {
	// Do runs one task. No two concurrent calls get the same worker, which is
	// below the team's Size.
	Do(task, worker int)
}

// A Team is a caller and its helpers. Only one goroutine may call its methods.
type Team struct {
	members []member
	cores   int
	decoy   sync.WaitGroup
	model   func(tasks int, job Job) // replaces the helpers, if set
	job     Job                      // read only while holding a task, which orders it after Run's write
	_       cacheLine
	round   atomic.Uint32 // changes with every Run, and on Close
	active  atomic.Int32  // how many members take part in it
	closed  atomic.Bool
	_       cacheLine
	pending atomic.Int64 // tasks not finished or, after Close, helpers not gone
	_       cacheLine
}

type cacheLine [64]byte

// open counts the teams of this process. It decides who works, and never a result.
var open atomic.Int32

type member struct {
	// tasks holds next<<32 | end. A member gets the same share of every loop,
	// and so finds its rows in its own cache.
	tasks  atomic.Uint64
	asleep atomic.Bool
	wake   chan struct{}
	_      cacheLine
}

// New starts a team of size goroutines, the caller included. It has at most
// GOMAXPROCS, and a size of zero means as many of those as have a core.
func New(size int) *Team {
	t := &Team{members: make([]member, Limit(size)), cores: Limit(0)}
	open.Add(1)
	for id := range t.members {
		t.members[id].wake = make(chan struct{}, 1)
	}
	for id := 1; id < t.Size(); id++ {
		go t.help(id)
	}
	if t.Size() > 1 {
		// The scheduler reserves the newest goroutine for this thread, and other
		// threads sleep some 50 µs before they take it. Let that be an empty one.
		t.decoy.Add(1)
		go t.decoy.Done()
	}
	return t
}

// Model returns a team that claims the given size, but hands each loop to run. A
// benchmark can then time the tasks that so many cores would get. It needs no Close.
func Model(size int, run func(tasks int, job Job)) *Team {
	return &Team{members: make([]member, size), model: run}
}

// Limit returns the size of the team that New(size) starts.
func Limit(size int) int {
	if size <= 0 {
		size = machine.Cores()
	}
	return min(size, runtime.GOMAXPROCS(0))
}

// Size returns the number of workers.
func (t *Team) Size() int { return len(t.members) }

// Active returns how many of them would work now, given the other teams that are open.
func (t *Team) Active() int {
	if teams := int(open.Load()); teams > 1 && t.model == nil {
		return max(1, min(t.Size(), t.cores/teams))
	}
	return t.Size()
}

// Run calls job.Do for each task in [0, tasks), and returns when all are done.
func (t *Team) Run(tasks int, job Job) {
	if t.model != nil {
		t.model(tasks, job)
		return
	}
	active := t.Active()
	if tasks <= 1 || active == 1 {
		for task := range tasks {
			job.Do(task, 0)
		}
		return
	}
	t.job = job
	t.pending.Store(int64(tasks))
	for id := range active {
		first, end := Share(tasks, active, id)
		t.members[id].tasks.Store(uint64(first)<<32 | uint64(end))
	}
	t.announce(active)
	t.work(0)
	t.awaitHelpers()
}

// Split calls do on ranges that make up [0, n), each at least grain long. Unlike Run
// it allocates, so it is for work outside a solver's iteration.
func (t *Team) Split(n, grain int, do func(first, end int)) {
	tasks := max(1, min(n/max(1, grain), 4*t.Size()))
	t.Run(tasks, splitJob{n, tasks, do})
}

type splitJob struct {
	n, tasks int
	do       func(first, end int)
}

func (j splitJob) Do(task, _ int) { j.do(Share(j.n, j.tasks, task)) }

// Close stops the helpers and waits for them.
func (t *Team) Close() {
	t.pending.Store(int64(t.Size() - 1))
	t.closed.Store(true)
	t.announce(t.Size())
	t.decoy.Wait()
	t.awaitHelpers()
	open.Add(-1)
}

// Share returns the part-th of parts nearly equal ranges that make up [0, n).
func Share(n, parts, part int) (first, end int) {
	return int(int64(n) * int64(part) / int64(parts)), int(int64(n) * int64(part+1) / int64(parts))
}

// Parts returns the largest power of two up to limit, and at least 1: a number
// of tasks that divides evenly among the usual numbers of cores.
func Parts(limit int) int { return 1 << (bits.Len(uint(max(limit, 1))) - 1) }

func (t *Team) announce(active int) {
	t.active.Store(int32(active))
	t.round.Add(1)
	for id := 1; id < active; id++ {
		t.members[id].rouse()
	}
}

func (t *Team) awaitHelpers() {
	t.members[0].await(func() bool { return t.pending.Load() == 0 })
}

func (t *Team) help(id int) {
	for {
		round := t.round.Load()
		if t.closed.Load() {
			t.finish(1)
			return
		}
		t.work(id)
		t.members[id].await(func() bool { return t.round.Load() != round && id < int(t.active.Load()) })
	}
}

// work runs the worker's own tasks, then any that the others have not begun.
func (t *Team) work(id int) {
	done := 0
	for k := range t.members {
		owner := &t.members[(id+k)%t.Size()]
		for task, ok := owner.take(); ok; task, ok = owner.take() {
			t.job.Do(task, id)
			done++
		}
	}
	t.finish(done)
}

func (t *Team) finish(count int) {
	if count > 0 && t.pending.Add(int64(-count)) == 0 {
		t.members[0].rouse()
	}
}

func (m *member) take() (task int, ok bool) {
	for {
		tasks := m.tasks.Load()
		next, end := uint32(tasks>>32), uint32(tasks)
		if next == end {
			return 0, false
		}
		if m.tasks.CompareAndSwap(tasks, tasks+1<<32) {
			return int(next), true
		}
	}
}

// await returns once ready does. Whoever makes it true must then call rouse.
func (m *member) await(ready func() bool) {
	// The spin is counted, not timed: under testing/synctest the clock stands
	// still until every goroutine sleeps.
	const pollsPerYield, yields = 10_000, 40 // a few microseconds each
	for range yields {
		for range pollsPerYield {
			if ready() {
				return
			}
		}
		runtime.Gosched()
	}
	for !ready() {
		m.asleep.Store(true)
		if ready() && m.asleep.CompareAndSwap(true, false) {
			return
		}
		<-m.wake
	}
}

func (m *member) rouse() {
	if m.asleep.Load() && m.asleep.CompareAndSwap(true, false) {
		m.wake <- struct{}{}
	}
}
