package matio_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

func triplets(columns string) matio.Options {
	return matio.Options{Triplets: strings.Split(columns, ",")}
}

const ratings = "[2 10] [a b] [[0 3] [4.5 1]]"

var tripletReadings = []reading{
	{"names", "u,m,r,t\n10,b,1,99\n2,b,3,99\n10,a,4.5,99\n", triplets("u,m,r"), ratings},
	{"names in another case", "R;M;U\n1;b;10\n3;b;2\n4,5;a;10\n", triplets("u,m,r"), ratings},
	{"positions", "10\tb\t1\n2\tb\t3\n10\ta\t4.5\n", triplets("1,2,3"), ratings},
	{"positions under a header", "u,m,r\n10,b,1\n2,b,3\n10,a,4.5\n", triplets("1,2,3"), ratings},
	{"colons", "10::b::1::99\n2::b::3::99\n10::a::4.5::99\n", triplets("1,2,3"), ratings},
	{"title", "Ratings, 2024\n\nu,m,r\n10,b,1\n,,\n2,b,3\n10,a,4.5\n", triplets("u,m,r"), ratings},
	{"R", "u m r\n1 10 b 1\n2 2 b 3\n3 10 a 4.5\n", triplets("u,m,r"), ratings},
	{"NumPy", "# u m r\n10 b 1\n2 b 3\n10 a 4.5\n", triplets("u,m,r"), ratings},
	{"repeats", "10,b,1\n2,b,1\n10,a,4.5\n2,b,2\n", triplets("1,2,3"), ratings},
	{"text order", "10,x,1\n2,x,2\nb,x,0\n", triplets("1,2,3"), "[10 2 b] [x] [[1] [2] [0]]"},
}

func TestTriplets(t *testing.T) { checkReadings(t, tripletReadings) }

func TestTripletRefusals(t *testing.T) {
	var bare strings.Builder
	for user := range 20 {
		for movie := user % 3; movie < 20; movie += 3 {
			fmt.Fprintln(&bare, user+1, movie+1, 1+(user+movie)%5)
		}
	}
	checkRefusals(t, []refusal{
		{"unknown name", "u,m,r\n1,2,3\n", triplets("u,m,x"), matio.ErrOption, 1, 0, "Triplets"},
		{"repeated name", "u,m,r,r\n1,2,3,4\n", triplets("u,m,r"), matio.ErrOption, 1, 0, "Triplets"},
		{"same column", "u,m,r\n1,2,3\n", triplets("u,1,r"), matio.ErrOption, 1, 0, "Triplets"},
		{"no such position", "1,2,3\n", triplets("1,2,4"), matio.ErrOption, 1, 0, "Triplets"},
		{"two columns", "1,2,3\n", triplets("1,2"), matio.ErrOption, 0, 0, "Triplets"},
		{"empty label", "1,2,3\n1,,3\n", triplets("1,2,3"), matio.ErrMalformed, 2, 2, ""},
		{"text under the header", "u,m,r\na,b,c\na,c,1\n", triplets("1,2,3"), matio.ErrMalformed, 2, 3, ""},
		{"missing", "1,2,NA\n", triplets("1,2,3"), matio.ErrValue, 1, 3, "Missing"},
		{name: "hint by names", text: "userId,movieId,rating\n1,1,4\n", kind: matio.ErrAmbiguous, line: 1, option: "Triplets"},
		{name: "hint by times", text: "19\t24\t3\t881250000\n", kind: matio.ErrAmbiguous, line: 1, option: "Triplets"},
		{name: "hint by colons", text: "1::2::3\n", kind: matio.ErrAmbiguous, line: 1, option: "Triplets"},
		{name: "hint by keys", text: bare.String(), kind: matio.ErrAmbiguous, line: 1, option: "Triplets"},
	})
	if _, cols := mustRead(t, bare.String(), matio.Options{Labels: matio.No}).Matrix.Dims(); cols != 3 {
		t.Errorf("overriding the hint gave %d columns, want 3", cols)
	}
}

// These labels are in the order of their bytes, but not as integers, or in UTF-8.
func TestBatchesOfTripletsAreSortedAsAWholeFileIs(t *testing.T) {
	for text, want := range map[string]string{"10,a,1\n9,a,2\n": "[9 10] [a] [[2] [1]]", "\x80,a,1\n\xe9,a,2\n": "[é €] [a] [[2] [1]]"} {
		for table, err := range matio.ReadBatches[float64](strings.NewReader(text), matio.Options{Triplets: columns("1,2,3")}) {
			if err != nil || describe(table) != want {
				t.Errorf("%q: got %v, %v", text, table, err)
			}
		}
	}
}
