package align

import (
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat"
)

func TestColumnsMove(t *testing.T) {
	m, err := Labels(strings.Fields("c x a d"), strings.Fields("a b c d"))
	if err != nil || !slices.Equal(m.Unknown, []string{"x"}) || !slices.Equal(m.Absent, []string{"b"}) {
		t.Fatalf("got %+v, %v", m, err)
	}
	values, want := []float64{3, 9, 1, 0}, []float64{1, 0, 3, 0}
	dense := mat.NewDense(1, 4, values)
	if got := m.Dense(dense).Data(); !slices.Equal(got, want) {
		t.Errorf("Dense gives %v, want %v", got, want)
	}
	withZero, err := mat.NewCSR(1, 4, []int{0, 4}, []int32{0, 1, 2, 3}, values)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := m.Sparse(withZero); err != nil || !slices.Equal(got.Dense().Data(), want) || got.NNZ() != 3 {
		t.Errorf("Sparse gives %v, %v; want %v with 3 stored", got, err, want)
	}
}

func TestRepeatedLabels(t *testing.T) {
	for _, test := range []struct {
		have, want string
		ok         bool
	}{
		{"a a b", "a a b", true},
		{"x x a", "a b b", true},
		{"a a b", "a b", false},
		{"a b", "b a a", false},
	} {
		if _, err := Labels(strings.Fields(test.have), strings.Fields(test.want)); (err == nil) != test.ok {
			t.Errorf("%q against %q: %v", test.have, test.want, err)
		}
	}
}
