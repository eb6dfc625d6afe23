package align

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestSpellingsOfMutations(t *testing.T) {
	for _, test := range []struct {
		have, want string
		places     []int32
	}{
		{"C>T_ACG C>A_ACA", "A[C>A]A A[C>T]G", []int32{1, 0}},
		{"A[C>T]G A[C>A]A", "ACA_C>A C>T_ACG", []int32{1, 0}},
		{"ACG_C>T T>G_AATCC", "AA[T>G]CC C>T_ACG", []int32{1, 0}},
		{"C>A_ACA A[C>A]A", "A[C>A]A x", []int32{Unknown, 0}},
		{"C>A_ACA", "A[C>A]A C>A_ACA", []int32{1}},
		{"C>A_ATA C>A_xCy C>A_AC C>A", "A[C>A]A x[C>A]y", []int32{Unknown, Unknown, Unknown, Unknown}},
	} {
		other := *axis("have", test.have)
		other.Partial = true
		if m, err := axis("want", test.want).Match(other, lenient); err != nil || !slices.Equal(m.Places, test.places) {
			t.Errorf("%q against %q: got %+v, %v; want %v", test.have, test.want, m, err, test.places)
		}
	}
}

func TestAddingJoinsSpellings(t *testing.T) {
	all := axis("all", "A[C>A]A C>T_ACG")
	m, err := all.Match(*axis("more", "A[C>T]G x C>A_ACA"), AddUnknown)
	if err != nil {
		t.Fatal(err)
	}
	if all.Adopt(m); !slices.Equal(m.Places, []int32{1, 2, 0}) || !slices.Equal(all.Labels, strings.Fields("A[C>A]A C>T_ACG x")) {
		t.Errorf("got %v among %q", m.Places, all.Labels)
	}
	if m, err := all.Match(*axis("last", "x"), AllowAbsent); err != nil || m.Places[0] != 2 {
		t.Errorf("the added label gave %+v, %v", m, err)
	}
}

func TestBroaderTypesOfMutation(t *testing.T) {
	index := newIndex(strings.Fields("C>A_ACG CT>AA T>G"))
	for label, want := range map[string]int32{
		"T:A[C>A]G": 0, "GA[C>A]GT": 0, "C[G>T]T": 0, "N:AC[G>T]TA": 0, "AG>TT": 1, "A[A>C]A": 2,
		"A[C>A]A": Unknown, "AG>T": Unknown, "x>y": Unknown, "T:": Unknown, "AA[T>G]A": Unknown, "": Unknown,
	} {
		if got := index.findBroader(label); got != want {
			t.Errorf("%q goes to %d, want %d", label, got, want)
		}
	}
}

func TestEveryTypeHasOneUsualSpelling(t *testing.T) {
	for k := range 256 {
		a, from, to, b := "ACGT"[k/64], "ACGT"[k/16%4], "ACGT"[k/4%4], "ACGT"[k%4]
		usual := fmt.Sprintf("%c[%c>%c]%c", a, from, to, b)
		for _, form := range []string{"f>t_afb", "f>t:afb", "f>t afb", "afb_f>t", "afb>atb", "afbt", "ft a.b", "a.f.t.b", "a[f>t]b"} {
			label := strings.NewReplacer("a", string(a), "f", string(from), "t", string(to), "b", string(b)).Replace(form)
			if got := UsualSpelling(label); from != to && got != usual || from == to && got != label {
				t.Errorf("%s is spelt %s", label, got)
			}
		}
	}
	for _, other := range []string{"", "CAT", "AC>GT", "ACA>TTT", "A[CT>AA]G", "T:A[C>A]A", "C>A_ATA", "ACAA1", "AAACCTGAGCAT", "AA[C>A]A"} {
		if got := UsualSpelling(other); got != other {
			t.Errorf("%s is spelt %s", other, got)
		}
	}
}
