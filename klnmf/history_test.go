package klnmf_test

import (
	"bytes"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
)

// modelWithHistory has all that version 5 adds.
func modelWithHistory(t testing.TB) *model {
	m := newModel(t, rows([]float64{3}), rows([]float64{1, 2}), klnmf.ModelOptions{
		L1W: 0.5, RowLabels: []string{"mean"}, ColLabels: []string{"a", "b"},
		L1H: 0.25, L2H: 2, MinVolume: 12.5, OwnPenalty: true, Updated: true, AverageW: true,
	})
	return must(m.WithEvidence(klnmf.Evidence{Rows: 70, Components: []float64{9}}))
}

// The file was written from the format's description. Never regenerate it.
func TestVersion5Loads(t *testing.T) {
	t.Parallel()
	file := must(os.ReadFile("../testdata/model-v5.klnmf"))
	if checkLoads(t, bytes.NewReader(file), modelWithHistory(t)); !bytes.Equal(saved(t, modelWithHistory(t)), file) {
		t.Error("Save writes other bytes")
	}
}

type flatPenalty struct{}

func (flatPenalty) Value(*dense) float64       { return 0 }
func (flatPenalty) Majorise(_, _, _, _ *dense) {}

func TestAModelStatesItsPenalties(t *testing.T) {
	t.Parallel()
	x, _, _ := topics(1, 30)
	for _, c := range []struct {
		opts options
		want klnmf.ModelOptions
	}{
		{options{L1W: 1, L1H: 2, L2H: 3}, klnmf.ModelOptions{L1W: 1, L1H: 2, L2H: 3}},
		{options{PenaltyH: klnmf.MinVolume{Weight: 4}}, klnmf.ModelOptions{MinVolume: 4}},
		{options{PenaltyH: &klnmf.MinVolume{Weight: 4}, PenaltyW: flatPenalty{}}, klnmf.ModelOptions{MinVolume: 4, OwnPenalty: true}},
		{options{PenaltyH: flatPenalty{}}, klnmf.ModelOptions{OwnPenalty: true}},
	} {
		c.opts.MaxIter = 5
		consensus := must(klnmf.FitConsensus(t.Context(), x, 2, klnmf.ConsensusOptions{Options: c.opts, Runs: 2}))
		for _, m := range []*model{fitted(t, x, 2, c.opts), must(consensus.Model(nil, nil))} {
			if got := must(klnmf.Load[float64](bytes.NewReader(saved(t, m)))).Options(); !reflect.DeepEqual(got, c.want) {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
		}
	}
}

func TestALearnersModelStatesItsHistory(t *testing.T) {
	t.Parallel()
	x, _, _ := topics(1, 30)
	_, cols := x.Dims()
	fresh := teach(t, newLearner(t, cols, 2, klnmf.LearnerOptions{}), x, 1, 30)
	updated := teach(t, goOn(t, fresh, klnmf.LearnerOptions{}), x, 1, 30)
	withW := must(updated.WithRows(rows([]float64{1, 2}), nil))
	relabelled := newModel(t, repeated(2, 1, 2), updated.H(), updated.Options())
	for k, want := range [][2]bool{{false, true}, {true, true}, {true, false}, {true, false}} {
		m := []*model{fresh, updated, withW, relabelled}[k]
		if o := must(klnmf.Load[float64](bytes.NewReader(saved(t, m)))).Options(); [2]bool{o.Updated, o.AverageW} != want {
			t.Errorf("model %d has %+v", k, o)
		}
	}
}

// asVersion3 rewrites a file of version 5 as an earlier release would have written it.
func asVersion3(file []byte) []byte {
	old := slices.Concat(file[:92], file[124:])
	old[8] = 3
	return resealed(old)
}

func TestHistoryIsGuessedForOldFilesAlone(t *testing.T) {
	t.Parallel()
	average := []string{"average row"}
	for _, c := range []struct {
		rows             int
		labels           []string
		evidence         float64 // or 0 for none
		updated, average bool
		standsFor        float64
	}{
		{1, average, 0, false, true, 1 << 22},
		{1, average, 5e6, false, true, 5e6},
		{1, nil, 0, true, true, 1024},
		{1, []string{"new"}, 50, true, false, 50},
		{2, nil, 50, true, false, 50},
	} {
		m := newModel(t, repeated(c.rows, 1), rows([]float64{1, 2}), klnmf.ModelOptions{RowLabels: c.labels})
		if c.evidence > 0 {
			m = must(m.WithEvidence(klnmf.Evidence{Rows: c.evidence, Components: []float64{3}}))
		}
		checkLoads(t, bytes.NewReader(saved(t, m)), m)
		old := must(klnmf.Load[float64](bytes.NewReader(asVersion3(saved(t, m)))))
		if o := old.Options(); o.Updated != c.updated || o.AverageW != c.average || old.Evidence().Rows != c.standsFor {
			t.Errorf("%+v loads with %+v and %+v", c, o, old.Evidence())
		}
		checkLoads(t, bytes.NewReader(saved(t, old)), old)
	}
}
