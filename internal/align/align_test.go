package align

import (
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat"
)

func axis(name, labels string) *Axis {
	list := strings.Fields(labels)
	return &Axis{Name: name, Labels: list, Len: len(list)}
}

const lenient = DropUnknown | AllowAbsent

func TestColumnsMove(t *testing.T) {
	m, err := axis("want", "a b c d").Match(*axis("have", "c x a d"), lenient)
	if err != nil || !slices.Equal(m.Unknown, []string{"x"}) || !slices.Equal(m.Absent(), []string{"b"}) {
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
	wanted := m.Narrow([]bool{false, true, true, false})
	if have, own := m.Dense(dense).Data(), wanted.Dense(dense).Data(); !slices.Equal(have, []float64{0, 3}) || !slices.Equal(own, []float64{9, 1}) {
		t.Errorf("narrowed, it gives %v and %v", have, own)
	}
}

func TestPolicies(t *testing.T) {
	for _, test := range []struct {
		have, want string
		policy     Policy
		problem    string
	}{
		{"b a", "a b", 0, ""},
		{"a", "a b", DropUnknown, `have lacks 1 column of want, such as "b"`},
		{"a x y", "a", AllowAbsent, `want lacks 2 columns of have, such as "x"`},
		{"x", "a", lenient, `have has "x" where want has "a"`},
		{"B", "a b", lenient, `"b", and labels must agree in case`},
		{"a a b", "a a b", 0, ""},
		{"x x a", "a b b", lenient, ""},
		{"x x a", "a b b", AddUnknown | AllowAbsent, `"x" is repeated in have`},
		{"a a b", "a b", lenient, `"a" is repeated in have`},
		{"a b", "b a a", lenient, `"a" is repeated in want`},
	} {
		_, err := axis("want", test.want).Match(*axis("have", test.have), test.policy)
		if (err == nil) != (test.problem == "") || err != nil && !strings.Contains(err.Error(), test.problem) {
			t.Errorf("%q against %q: %v", test.have, test.want, err)
		}
	}
}

func TestBestPrefersLabelsAndNamesTheNearestMiss(t *testing.T) {
	want, bare := *axis("want", "a b c"), Axis{Name: "bare", Len: 3}
	few, most, none := *axis("few", "a x y"), *axis("most", "a b"), *axis("none", "x y z")
	if _, k, err := Best([][2]Axis{{want, bare}, {want, few}, {want, most}, {want, none}}, lenient); k != 2 || err != nil {
		t.Errorf("got pair %d, %v", k, err)
	}
	if m, k, err := Best([][2]Axis{{want, none}, {want, bare}}, lenient); k != 1 || err != nil || !m.ByPosition {
		t.Errorf("got pair %d, %v", k, err)
	}
	if _, _, err := Best([][2]Axis{{want, none}, {want, most}, {want, few}}, DropUnknown); err == nil || !strings.HasPrefix(err.Error(), "most lacks") {
		t.Errorf("got %v", err)
	}
	if _, _, err := Best([][2]Axis{{want, {Name: "far", Len: 40}}, {want, {Name: "close", Len: 4}}}, lenient); err == nil || !strings.Contains(err.Error(), "close") {
		t.Errorf("of two wrong lengths, got %v", err)
	}
	if _, _, err := Best([][2]Axis{{want, bare}, {want, *axis("twice", "a a")}}, lenient); err == nil {
		t.Error("a repeated label was hidden")
	}
}
