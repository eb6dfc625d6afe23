package bench

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// signatures returns one of the tables of simulated tumours. Their labels agree in order.
func signatures(b testing.TB, name string) *mat.Dense[float64] {
	x := dataset.Real{Path: filepath.Join("signatures", name+".csv")}.Load(b)
	if sparse, ok := x.(*mat.CSR[float64]); ok {
		return sparse.Dense()
	}
	return x.(*mat.Dense[float64])
}

func pick(m *mat.Dense[float64], rows []int) *mat.Dense[float64] {
	return dataset.Rows(m, rows).(*mat.Dense[float64])
}

// A cohort is the samples that are offered the same signatures.
type cohort struct{ rows, offered []int }

func cohorts(candidates *mat.Dense[float64], offerAll bool, size int) (all []cohort) {
	rows, _ := candidates.Dims()
	for i := range rows {
		at := slices.IndexFunc(all, func(c cohort) bool {
			return len(c.rows) < size && slices.Equal(candidates.Row(c.rows[0]), candidates.Row(i))
		})
		if at < 0 {
			var c cohort
			for k, v := range candidates.Row(i) {
				if v > 0 || offerAll {
					c.offered = append(c.offered, k)
				}
			}
			at, all = len(all), append(all, c)
		}
		all[at].rows = append(all[at].rows, i)
	}
	return all
}

// attributionScores are means over the samples. Coverage is of the amounts that are truly
// positive or are found so.
type attributionScores struct{ f1, error, coverage, unexplained float64 }

func attributeAll(b testing.TB, counts, catalogue, truth *mat.Dense[float64], cohorts []cohort, draws int) (s attributionScores) {
	samples, _ := counts.Dims()
	var inside, judged float64
	for _, c := range cohorts {
		found, err := klnmf.Attribute(b.Context(), pick(counts, c.rows), pick(catalogue, c.offered), klnmf.AttributeOptions{Draws: draws})
		if err != nil {
			b.Fatal(err)
		}
		s.unexplained += float64(len(found.Unexplained))
		for n, i := range c.rows {
			var both, either, off, total float64
			for l, k := range c.offered {
				got, want := found.W.At(n, l), truth.At(i, k)
				off, total = off+math.Abs(got-want), total+want
				if got >= 0.5 && want >= 0.5 {
					both++
				}
				if got >= 0.5 || want >= 0.5 {
					either++
					if draws > 0 && found.Lower.At(n, l) <= want && want <= found.Upper.At(n, l) {
						inside++
					}
				}
			}
			s.f1, s.error, judged = s.f1+2*both/(both+either)/float64(samples), s.error+off/total/float64(samples), judged+either
		}
	}
	s.coverage = inside / judged
	return s
}

// BenchmarkAttribution is that of Jiang, Wu and Rozen.
func BenchmarkAttribution(b *testing.B) {
	needLong(b)
	counts, catalogue := signatures(b, "attribution_counts"), signatures(b, "attribution_catalogue")
	truth, candidates := signatures(b, "attribution_truth"), signatures(b, "attribution_candidates")
	fmt.Fprintln(os.Stdout, "Published outputs, scored likewise, as F1 and error: MuSiCal 0.882, 0.173; PASA 0.867, 0.138; SigProfilerAssignment 0.829, 0.245.")
	for _, c := range []struct {
		name     string
		offerAll bool
		draws    int
		size     int
	}{
		{"candidates", false, 0, 100}, {"all", true, 0, 100}, {"intervals", false, 40, 100},
		{"cohort=20", false, 0, 20}, {"cohort=5", false, 0, 5}, {"cohort=1", false, 0, 1},
	} {
		b.Run(c.name, func(b *testing.B) {
			var s attributionScores
			for b.Loop() {
				s = attributeAll(b, counts, catalogue, truth, cohorts(candidates, c.offerAll, c.size), c.draws)
			}
			b.ReportMetric(s.f1, "F1")
			b.ReportMetric(s.error, "error")
			b.ReportMetric(s.unexplained, "unexplained")
			if c.draws > 0 {
				b.ReportMetric(s.coverage, "coverage")
			}
		})
	}
}

func TestAttributionBeatsThePublishedTools(t *testing.T) {
	groups := cohorts(signatures(t, "attribution_candidates"), false, 100)
	if s := attributeAll(t, signatures(t, "attribution_counts"), signatures(t, "attribution_catalogue"), signatures(t, "attribution_truth"), groups, 0); s.f1 < 0.92 || s.error > 0.1 {
		t.Errorf("got %+v", s)
	}
}

// extractionF1 pairs found and true signatures one to one, the closest first, down to a cosine of 0.9.
func extractionF1(found, truth *mat.Dense[float64]) float64 {
	rank, _ := found.Dims()
	known, _ := truth.Dims()
	taken := [2][]bool{make([]bool, rank), make([]bool, known)}
	for pairs := 0; ; pairs++ {
		best, at := 0.9, [2]int{-1, -1}
		for l := range rank {
			for k := range known {
				x, y := found.Row(l), truth.Row(k)
				if cosine := kernel.Dot(x, y) / math.Sqrt(kernel.Dot(x, x)*kernel.Dot(y, y)); cosine >= best && !taken[0][l] && !taken[1][k] {
					best, at = cosine, [2]int{l, k}
				}
			}
		}
		if at[0] < 0 {
			return 2 * float64(pairs) / float64(rank+known)
		}
		taken[0][at[0]], taken[1][at[1]] = true, true
	}
}

// BenchmarkExtraction is that of Liu and others. It does what the commands rank and consensus do
// with -weights auto. Use -benchtime 5x for five seeds.
func BenchmarkExtraction(b *testing.B) {
	needLong(b)
	x, truth := signatures(b, "extraction_counts"), signatures(b, "extraction_truth")
	fmt.Fprintln(os.Stdout, "Published F1: mSigHdp 0.82; SigProfilerExtractor 0.79.")
	var ranks []int
	for rank := 10; rank <= 30; rank++ {
		ranks = append(ranks, rank)
	}
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	var sum float64
	for seed := uint64(0); b.Loop(); seed++ {
		weights, err := klnmf.EstimateWeights(b.Context(), x, slices.Max(ranks), klnmf.Options{})
		must(err)
		choice, err := klnmf.ChooseRank(b.Context(), x, ranks, klnmf.Options{Weights: weights, Seed: seed})
		must(err)
		weights, err = klnmf.EstimateWeights(b.Context(), x, choice.Rank, klnmf.Options{})
		must(err)
		c, err := klnmf.FitConsensus(b.Context(), x, choice.Rank, klnmf.ConsensusOptions{Options: klnmf.Options{Weights: weights, Seed: 20 * seed}})
		must(err)
		b.Logf("seed %d: dispersion %.3f, rank %d, F1 %.3f", seed, weights.Dispersion, choice.Rank, extractionF1(c.H, truth))
		sum += extractionF1(c.H, truth)
	}
	b.ReportMetric(sum/float64(b.N), "F1")
}

// The published tumours have rare signatures, which a hasty search merges away.
func TestDefaultFitsFindRareSignatures(t *testing.T) {
	x, truth := signatures(t, "extraction_counts"), signatures(t, "extraction_truth")
	const rank, seeds = 20, 60
	weights := must(klnmf.EstimateWeights(t.Context(), x, rank, klnmf.Options{Solver: klnmf.MUe, MaxIter: 600}))
	mean := 0.0
	for seed := range uint64(seeds) {
		mean += extractionF1(fit(t, x, rank, klnmf.Options{Weights: weights, Seed: seed}).H, truth) / seeds
	}
	if mean < 0.81 {
		t.Errorf("the mean F1 is %.3f", mean)
	}
}
