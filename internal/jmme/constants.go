package jmme

import "github.com/go-nmf/nmf/internal/fit"

// This file has every number of the default solver that was chosen by measurement, and not derived.
// Each group names what shows the effect of a change: a benchmark in bench, or tests in klnmf.

// The iteration. BenchmarkStart shows the time and the objective of whole fits.
const (
	// lookEvery is how often the objective is taken. Its logarithms slow a pass, but a rise goes unseen until then.
	lookEvery = fit.Window / 2
	// firstLift is the lift from a random start, in even shares of a row. More leaves saddle points
	// sooner, and raises the objective at first.
	firstLift = 3
	// lightShare is the part of an even share of X below which a component is lifted less, in
	// proportion. Otherwise a huge row would swamp all else that the component holds.
	lightShare = 0.25
	// slackAtFirst is about that of a random start. Slack falls as 1/k, so it tells a start's age.
	slackAtFirst = 0.15
	// greatestAge is the oldest that a start is taken to be, so that the lift can leave a saddle point.
	greatestAge = 1000
	// balanceSteps is how many of Newton's steps find a component's balance. The equation is nearly linear.
	balanceSteps = 4
)

// The preconditioned step. BenchmarkStart shows it on the dense sets. Package kernel has those that its kernels use.
const (
	// leastEntriesPerUnknown is how many positive entries a sparse X needs, for each entry of the factors.
	// With fewer, the step saves too few iterations to repay its second pass.
	leastEntriesPerUnknown = 2
	// worthOfPreconditioned is how many ordinary iterations one counts as, in the stopping rule. At
	// this value, fits end as low as they do by the joint step.
	worthOfPreconditioned = 5
	// After t iterations without a restart, β is t/(t + momentumDelay), up to mostMomentum. With more,
	// the objective rises more often.
	momentumDelay = 3
	mostMomentum  = 0.95
	// gramEvery is how often the Gram matrix is taken again. At a high rank, an old one makes the objective rise.
	gramEvery = 2
	// refreshEvery is how often the curvatures are taken again, which doubles the time of an iteration.
	refreshEvery = 8
	// refreshesAfterRise is in how many iterations running they are, after a restart. Without that,
	// some fits of heavy-tailed data go round in circles.
	refreshesAfterRise = 4
)

// The repair. BenchmarkStart shows it on the sparse sets, whose last lines are slow to pass the KKT test.
const (
	// repairAbove is the residual at which a line is solved, in bounds of the KKT test. It is below
	// that test's leeway, so that a line which is left alone passes with room.
	repairAbove = 8
	// repairUntil is the residual that it is solved to. Less takes more steps, and more lets its neighbours undo it.
	repairUntil = 2
	// newtonSteps is the most on a line in one turn. Its neighbours will move, so more would be wasted.
	newtonSteps = 4
	// leastShareInUse is the part of a line's counts below which a falling entry is left out of its
	// problem. Most entries of a sparse line are, which makes that problem small.
	leastShareInUse = 1e-6
	// mostTurns, mostRepairs and mostShareRepaired bound the work in one iteration, beyond which
	// iterating is quicker. The last is of X's positive entries.
	mostTurns         = 200
	mostRepairs       = 10
	mostShareRepaired = 0.25
	// mostAtOnce bounds the memory: it is about how many entries a turn takes, and are kept between turns.
	mostAtOnce = 1 << 20
	// waitAfterFailure is the share of the iterations so far that must pass after a repair that was
	// not enough. Each one loses the momentum.
	waitAfterFailure = 0.25
)

// The phase in float32. BenchmarkSmallFit and BenchmarkStart show the two sides of it.
const (
	// leastEffortForFloat32 is that of a pass, in microseconds, below which setting up a second
	// problem takes longer than it saves.
	leastEffortForFloat32 = 20
	// float32Room is how far from the scale of X a weight, a factor or a line may lie, for their
	// products to stay within float32's range and above its least entry.
	float32Room = 1e9
)

// The search. More of anything finds the best minimum more often, and takes longer. BenchmarkStart
// shows both, and the tests of planted optima show what is missed.
const (
	// LeastBudget is the fewest iterations in which the search is worth making.
	LeastBudget = 50
	// The widest model has surplusPerComponent more for each free component, and at least leastSurplus
	// more. The rounds that follow the stream have a smaller surplus, as it misses little.
	surplusPerComponent         = 0.5
	streamedSurplusPerComponent = 0.25
	leastSurplus                = 4
	// nearlyWidest is the factor within which a doubling goes straight to the widest rank.
	nearlyWidest = 1.2
	// These are the [schedule] for each step, and for the rounds that follow the stream.
	jointGrowing, jointNarrow                   = 10, 10
	preconditionedGrowing, preconditionedNarrow = 3, 3
	streamedNarrow, streamedWide                = 3, 7
	// grownWide is the same for both steps. With fewer, a rare component is merged away before it has
	// taken shape, and BenchmarkExtraction finds fewer of the true ones.
	grownWide = 20
	// mergeStages is in how many stages a grown surplus goes. More end lower on heavy-tailed noise.
	mergeStages = 2
	// leastGainOfRound is what a round must gain, as a share of the sum of X, for another to follow.
	// Where X has more parts than the widest model has components, each round finds only a few.
	leastGainOfRound = 0.003
	mostRounds       = 8
	// searchAge keeps the lift bold, as a component that is new or just joined has far to go,
	// however settled the others are.
	searchAge = 2
	// meanRowShare is how much of the mean row a seed gets, so that none of its entries has far to grow.
	meanRowShare = 0.1
	// nearlyAlike is the distance below which refitting wins back most of what a join loses.
	// Without it, two large halves of one part would outweigh two small parts.
	nearlyAlike = 0.03
)

// The stream, whose epoch takes about as long as two iterations. BenchmarkStart shows it on the text.
const (
	// leastStreamed is the fewest positive entries for which the stream is quicker than growing.
	leastStreamed = 1 << 15
	// wideEpochs are run with the surplus, and narrowEpochs without.
	wideEpochs   = 10
	narrowEpochs = 16
	// The rate is how many times over a line's counts are renewed, in units of its pace. It falls
	// in the narrow epochs, so that the noise dies down.
	firstRate = 1.2
	lastRate  = 0.3
	// The smoothing is added to each count, in mean entries, so that none is locked at zero. It is
	// smoothingPerLine over the rank, up to mostSmoothing, and falls to lastSmoothing of that.
	smoothingPerLine = 12
	mostSmoothing    = 0.6
	lastSmoothing    = 0.3
	// padding is added to every count before it becomes a factor, in mean entries.
	padding = 0.01
)
