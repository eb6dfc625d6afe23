package klnmf

import (
	"context"
	"io"
	"unsafe"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// engine is what package klnmf does behind its exported generic names. It keeps a host from compiling
// the library again; docs/internals.md, "The boundary", has the reason.
//
// To name a generic type compiles all of its methods, and those of the generic types in its fields.
// So the exported types have no unexported methods, and hold what leads to the kernels as any.
type engine[T mat.Float] interface {
	fit(context.Context, mat.Matrix[T], int, Options) (*Result[T], error)
	chooseRank(context.Context, mat.Matrix[T], []int, Options) (*RankChoice, error)
	chooseShrink(context.Context, mat.Matrix[T], int, Options) (*ShrinkChoice, error)
	estimateWeights(context.Context, mat.Matrix[T], int, Options) (*Weights, error)
	fitConsensus(context.Context, mat.Matrix[T], int, ConsensusOptions) (*Consensus[T], error)
	combine(context.Context, mat.Matrix[T], []*mat.Dense[T], Options) (*Consensus[T], error)
	resampleDispersed(mat.Matrix[T], float64, uint64) (mat.Matrix[T], error)
	attribute(context.Context, mat.Matrix[T], *mat.Dense[T], AttributeOptions) (*Attribution[T], error)
	matrixOf(*Entries[T]) (*mat.CSR[T], error)

	newModel(*mat.Dense[T], *mat.Dense[T], ModelOptions) (*Model[T], error)
	modelOfResult(*Result[T], []string, []string) (*Model[T], error)
	load(io.Reader) (*Model[T], error)
	save(*Model[T], io.Writer) error
	transform(context.Context, *Model[T], mat.Matrix[T]) (*mat.Dense[T], error)
	score(context.Context, *Model[T], mat.Matrix[T]) (*mat.Dense[T], []float64, error)
	scoreEntries(context.Context, *Model[T], *Entries[T]) (*mat.Dense[T], []float64, error)
	align(*Model[T], *Entries[T]) (*mat.CSR[T], []string, error)
	topics(*Model[T]) Topics[T]
	recommendFor(*Model[T], []T, int, []int32) ([]Ranked, error)
	evidence(*Model[T]) Evidence
	withEvidence(*Model[T], Evidence) (*Model[T], error)
	withOptions(*Model[T], ModelOptions) (*Model[T], error)
	withRows(*Model[T], *mat.Dense[T], []string) (*Model[T], error)
	withColumns(*Model[T], []string) (*Model[T], error)
	withComponents(*Model[T], []int) (*Model[T], error)
	recommend(m *Model[T], w []T, k int, has []int32) []Ranked
	distinctive(m *Model[T], side factor.Side, component, k int) []Ranked

	newLearner(int, int, LearnerOptions) (*Learner[T], error)
	learnerOfModel(*Model[T], LearnerOptions) (*Learner[T], error)
	loadLearner(io.Reader) (*Learner[T], error)
	saveLearner(*Learner[T], io.Writer) error
	learn(context.Context, *Learner[T], mat.Matrix[T]) error
	alignBatch(*Learner[T], *Entries[T]) (*mat.CSR[T], []string, error)
	addColumns(*Learner[T], int) error
	rebirths(*Learner[T]) []int
	dimsOfLearner(*Learner[T]) (cols, rank int)
	modelOfLearner(*Learner[T], []string) (*Model[T], error)
}

// compiled is the engine. Its methods stand beside the exported names that they serve.
type compiled[T mat.Float] struct{}

//go:noinline
func engine32() any { return engine[float32](compiled[float32]{}) }

//go:noinline
func engine64() any { return engine[float64](compiled[float64]{}) }

func engineOf[T mat.Float]() engine[T] {
	if unsafe.Sizeof(T(0)) == 4 {
		return engine32().(engine[T])
	}
	return engine64().(engine[T])
}
