package mat_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/go-nmf/nmf/mat"
)

// roundTrip compares printed forms, in which NaN equals itself.
func roundTrip[M any](t *testing.T, m, want *M) {
	t.Helper()
	text, err := json.MarshalIndent(struct{ M M }{*m}, "", "\t")
	var got struct{ M *M }
	if err == nil {
		err = json.Unmarshal(text, &got)
	}
	if err != nil || fmt.Sprint(got.M) != fmt.Sprint(want) {
		t.Errorf("%v came back as %v (%v) from %s", want, got.M, err, text)
	}
}

func TestJSONComesBackEqual(t *testing.T) {
	strided := mat.NewStrided(2, 2, 3, []float64{0.1, math.MaxFloat64, 9, math.NaN(), -5e-324})
	roundTrip(t, strided, strided.Clone())
	for _, d := range []*mat.Dense[float32]{mat.NewDense(1, 2, []float32{0.1, math.MaxFloat32}), mat.NewDense[float32](0, 3, nil), {}} {
		roundTrip(t, d, d)
	}
	sparse, _ := mat.FromTriplets(3, 4, []int{0, 2, 2}, []int{3, 1, 0}, []float64{1.25, 0, 7})
	roundTrip(t, sparse, sparse)
	if text, _ := json.Marshal(mat.NewDense(1, 2, []float64{1.25, 7})); string(text) != `{"rows":1,"cols":2,"data":[1.25,7]}` {
		t.Errorf("got %s", text)
	}
	if _, err := json.Marshal(mat.NewDense(1, 1, []float64{math.Inf(1)})); err == nil {
		t.Error("an infinite entry was written")
	}
}

func TestJSONFromElsewhere(t *testing.T) {
	for text, ok := range map[string]bool{
		`{ "data" : [1, 2], "cols": 2, "rows": 1 }`: true,
		`{}`:                                               true,
		`null`:                                             true,
		`[[1,2]]`:                                          false,
		`{"rows":1,"cols":2}`:                              false,
		`{"rows":1,"cols":3,"data":[1,2]}`:                 false,
		`{"rows":-1,"cols":-2,"data":[1,2]}`:               false,
		`{"rows":1,"cols":2,"data":[[1,2]]}`:               false,
		`{"rows":1,"cols":2,"data":[1,"2"]}`:               false,
		`{"rows":1,"cols":2,"data":[1,1e39]}`:              false,
		`{"rows":1,"cols":2,"data":[1,2],"stride":2}`:      false,
		`{"rows":4294967297,"cols":2,"data":[1,2]}`:        false,
		`{"rows":1,"cols":1,"row_ptr":[0,1],"values":[1]}`: false,
	} {
		if err := json.Unmarshal([]byte(text), new(mat.Dense[float32])); (err == nil) != ok {
			t.Errorf("%s gave %v", text, err)
		}
	}
	if json.Unmarshal([]byte(`{"rows":1,"cols":1,"row_ptr":[0,1],"col_idx":[1],"values":[1]}`), new(mat.CSR[float64])) == nil {
		t.Error("an entry outside the matrix was read")
	}
}

func FuzzJSON(f *testing.F) {
	f.Add(`{"rows":1,"cols":2,"data":[1,null]}`)
	f.Add(`{"rows":1,"cols":2,"row_ptr":[0,1],"col_idx":[1],"values":[1]}`)
	f.Fuzz(func(t *testing.T, text string) {
		if d := new(mat.Dense[float64]); json.Unmarshal([]byte(text), d) == nil {
			roundTrip(t, d, d)
		}
		if s := new(mat.CSR[float64]); json.Unmarshal([]byte(text), s) == nil && s.NNZ() > 0 {
			roundTrip(t, s, s)
		}
	})
}
