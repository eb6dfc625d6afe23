package attribute

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/internal/team"
)

// A cohort is the rows of a task, and then some pools of them. It runs each stage of the work on
// them all, and reports the progress.
type cohort struct {
	*Task
	members []member
	workers []*row

	done, planned float64 // in fits of the whole catalogue to every row

	// The stage in hand.
	first int // of its current batch
	visit func(r *row, i int)
}

// A member is one row, or a pool: the sum of several that have few counts.
type member struct {
	pooled []int   // the rows of a pool
	inPool bool    // it is a row that a pool votes for
	total  float64 // of its observed cells
	whole  bool    // it has no gaps, so it can be added to others
	// scale, if positive, marks a row that is not whole numbers. It is worked on as so many times itself.
	scale float64
}

const (
	// fewCounts is the total below which nearly any component can seem to lead a row. Such rows
	// would vote for components at random, so their pools vote for them.
	fewCounts = 100
	// poolCounts is about the total of a pool. It shows a component that has a few percent of it.
	poolCounts = 2000
)

// The work of each stage, for the report of progress.
const (
	measureWork = 1
	searchWork  = 10
	adaptWork   = 2*searchWork + 3*measureWork // its searches among the leaders are shorter
)

func newCohort(t *Task) *cohort {
	c := &cohort{Task: t, members: make([]member, t.Rows)}
	c.planned = 2*measureWork + searchWork + adaptWork + c.lastWork()
	for range t.Team.Size() {
		c.workers = append(c.workers, &row{ctx: t.Context, bases: map[int]*rowfit.Basis{}})
	}
	c.each(t.Rows, measureWork, c.describe)
	c.pool()
	return c
}

// describe fills in member i.
func (c *cohort) describe(r *row, i int) {
	m := &c.members[i]
	r.load(c.Counts(i), c.Catalogue)
	observed := r.observed(r.x)
	m.total, m.whole = kernel.Sum(observed), len(observed) == len(r.x)
	if slices.ContainsFunc(observed, func(v float64) bool { return v > math.Floor(v) }) {
		m.scale = r.scaleToCounts(r.solve(c.everyComponent()), m.total)
		m.total *= m.scale
	}
}

// scaleToCounts returns the factor that makes a row of shares or rates vary around its fit as counts
// would. That is the one that makes the deviance equal to the degrees of freedom.
func (r *row) scaleToCounts(f fit, total float64) float64 {
	const mostCounts = 1e6 // for a row that is fitted exactly
	freedom := -float64(f.inUse())
	for _, mean := range r.observed(r.allMeans(f)) {
		if mean*mostCounts > total {
			freedom++
		}
	}
	counts := max(1, min(mostCounts, total*max(1, freedom)/max(0, 2*f.loss)))
	return min(counts/total, math.MaxFloat64)
}

// pool adds the pools of the rows that have few counts.
func (c *cohort) pool() {
	var thin []int
	total := 0.0
	for i, m := range c.members {
		if m.whole && 0 < m.total && m.total < fewCounts {
			c.members[i].inPool = true
			thin = append(thin, i)
			total += m.total
		}
	}
	pools := int(math.Ceil(total / poolCounts))
	for pool := range pools {
		first, end := team.Share(len(thin), pools, pool)
		c.members = append(c.members, member{pooled: thin[first:end]})
	}
}

func (c *cohort) lastWork() float64 { return float64(searchWork * (1 + c.Draws)) }

// counts returns a new list of those of member i.
func (c *cohort) counts(i int) []float64 {
	m := &c.members[i]
	if m.pooled == nil {
		x := c.Counts(i)
		for j := range x {
			x[j] *= cmp.Or(m.scale, 1)
		}
		return x
	}
	sum := c.counts(m.pooled[0])
	for _, row := range m.pooled[1:] {
		for j, v := range c.counts(row) {
			sum[j] += v
		}
	}
	return sum
}

// everyComponent returns those that are not empty.
func (c *cohort) everyComponent() (set []int) {
	for k, component := range c.Catalogue {
		if slices.Max(component) > 0 {
			set = append(set, k)
		}
	}
	return set
}

// each visits the first so many members in parallel, unless the context ends.
func (c *cohort) each(members int, work float64, visit func(r *row, i int)) {
	// Progress is reported between batches, on the caller's goroutine.
	batch, before := 8*len(c.workers), c.done
	c.visit = visit
	for c.first = 0; c.first < members && c.Context.Err() == nil; c.first += batch {
		count := min(batch, members-c.first)
		c.Team.Run(count, c)
		c.done = before + work*(float64(c.first+count)/float64(members))
		if c.Progress != nil {
			c.Progress(c.done / c.planned)
		}
	}
}

// finish runs the last stage, on the rows alone.
func (c *cohort) finish(visit func(r *row, i int)) {
	c.done = c.planned - c.lastWork()
	c.each(c.Rows, c.lastWork(), visit)
}

// Do implements [team.Job].
func (c *cohort) Do(task, worker int) {
	if c.Context.Err() == nil {
		c.visit(c.workers[worker], c.first+task)
	}
}
