package klnmf_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

func TestAResultComesBackWholeFromJSON(t *testing.T) {
	t.Parallel()
	x, _, h := cohort(1, 60, 3, 0.1)
	x = withGaps(2, x, 0.1)
	opts := options{Missing: klnmf.MissingNaN, Shrink: 0.1, L1W: 1e-7, L1H: 1e-7, H0: mat.NewDense(1, 48, h.Row(0)), FixH: []int{0}}
	opts.Weights = estimateWeights(t, x, 3, opts)
	res := fit(t, x, 3, opts)
	res.Warnings = nil // which JSON refuses to read
	var back klnmf.Result[float64]
	if err := json.Unmarshal(must(json.Marshal(res)), &back); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(saved(t, must(back.Model(nil, nil))), saved(t, must(res.Model(nil, nil)))) {
		t.Error("its model is another")
	}
	for _, list := range [][]float64{back.Fitted.Observers, back.Fitted.RowWeights} {
		list[0] = -list[0]
		if _, err := back.Model(nil, nil); !errors.Is(err, klnmf.ErrOption) {
			t.Errorf("a spoilt result gave %v", err)
		}
		list[0] = -list[0]
	}
}

func TestJSONOfAModelOrALearnerNamesSave(t *testing.T) {
	t.Parallel()
	m, l := sampleModel[float64](t), newLearner(t, 2, 1, klnmf.LearnerOptions{})
	problems := []error{json.Unmarshal([]byte("{}"), new(model)), json.Unmarshal([]byte("{}"), new(klnmf.Learner[float32]))}
	for _, v := range []any{m, *m, l, struct{ Inner *model }{m}} {
		_, err := json.Marshal(v)
		problems = append(problems, err)
	}
	for k, err := range problems {
		if !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), "Save") {
			t.Errorf("case %d gave %v", k, err)
		}
	}
}
