package team

import (
	"runtime"
	"sync/atomic"
	"testing"
	"time"
)

type jobFunc func(task, worker int)

func (f jobFunc) Do(task, worker int) { f(task, worker) }

func TestEveryTaskRunsOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(7))
	for _, size := range []int{1, 2, 3, 7} {
		team := New(size)
		busy := make([]atomic.Bool, size)
		for round := range 2000 {
			if round%500 == 0 {
				time.Sleep(2 * time.Millisecond) // lets the helpers fall asleep
			}
			counts := make([]int, round%19)
			team.Run(len(counts), jobFunc(func(task, worker int) {
				if busy[worker].Swap(true) {
					t.Errorf("worker %d runs two tasks at once", worker)
				}
				counts[task]++
				busy[worker].Store(false)
			}))
			for task, count := range counts {
				if count != 1 {
					t.Fatalf("size %d: task %d of %d ran %d times", size, task, len(counts), count)
				}
			}
		}
		team.Close()
	}
}

// Each task waits for all the others, so this ends only if every helper wakes.
// The caller, kept waiting at the end, must wake too.
func TestSleepersWake(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	team := New(4)
	defer team.Close()
	time.Sleep(5 * time.Millisecond)
	var arrived, finished atomic.Int32
	size := int32(team.Size()) // 1 on WebAssembly
	team.Run(int(size), jobFunc(func(_, worker int) {
		for arrived.Add(1); arrived.Load() < size; {
			runtime.Gosched()
		}
		time.Sleep(time.Duration(worker) * time.Millisecond)
		finished.Add(1)
	}))
	if finished.Load() != size {
		t.Errorf("Run returned with %d of %d tasks done", finished.Load(), size)
	}
}

func TestTeamsShareTheCores(t *testing.T) {
	team := New(0)
	defer team.Close()
	for range team.Size() {
		defer New(1).Close()
	}
	team.Run(100, jobFunc(func(_, worker int) {
		if time.Sleep(20 * time.Microsecond); worker != 0 {
			t.Errorf("helper %d took a core that another team needs", worker)
		}
	}))
}

func TestDefaultSizeKeepsToTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.NumCPU() + 6))
	if got := Limit(0); got > runtime.NumCPU() {
		t.Errorf("%d threads on %d cores", got, runtime.NumCPU())
	}
}
