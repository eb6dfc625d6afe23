package matio_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

func triplets(columns string) matio.Options {
	return matio.Options{Triplets: strings.Split(columns, ",")}
}

const ratings, pairs = "[2 10] [a b] [[0 3] [4.5 1]]", "[2 10] [a b] [[0 1] [2 1]]"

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
	{"pairs by name", "u,m,t\n10,b,7\n2,b,8\n10,a,9\n10,a,9\n", triplets("u,m"), pairs},
	{"pairs under a header", "u,m\n10,b\n2,b\n10,a\n10,a\n", triplets("1,2"), pairs},
	{"bare pairs", "10 b\n2 b\n10 a\n10 a\n", triplets("1,2"), pairs},
	{"pairs of words", "# log\nann tea\nbo tea\nann milk\n", triplets("1,2"), "[ann bo] [milk tea] [[1 1] [0 1]]"},
	{"pairs of phrases", "user,track\nann,no 5\nbo,no 5\n", triplets("1,2"), "[ann bo] [no 5] [[1] [1]]"},
	{"pairs from R", "\"u\"\t\"m\"\n\"1\"\tann\ttea\n\"2\"\tbo\ttea\n", triplets("u,m"), "[ann bo] [tea] [[1] [1]]"},
}

func TestTriplets(t *testing.T) { checkReadings(t, tripletReadings) }

func TestTripletRefusals(t *testing.T) {
	t.Parallel()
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
		{"one column", "1,2,3\n", triplets("1"), matio.ErrOption, 0, 0, "Triplets"},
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
	t.Parallel()
	for text, want := range map[string]string{"10,a,1\n9,a,2\n": "[9 10] [a] [[2] [1]]", "\x80,a,1\n\xe9,a,2\n": "[é €] [a] [[2] [1]]"} {
		for table, err := range matio.ReadBatches[float64](strings.NewReader(text), matio.Options{Triplets: columns("1,2,3")}) {
			if err != nil || describe(table) != want {
				t.Errorf("%q: got %v, %v", text, table, err)
			}
		}
	}
}

// A log is refused, or at least warned of, whatever its keys are and whether or not pairs repeat.
func TestListsOfPairsAreRecognised(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	for _, header := range []string{"", "user_id,item_id\n", "user,item\n", "shopper,basket\n"} {
		for _, format := range []string{"%d,%d\n", "u%d,%d\n", "%d,i%d\n", "u%d,i%d\n"} {
			for _, items := range []int{8, 40, 5000} {
				text := header
				for range 200 {
					text += fmt.Sprintf(format, 1+random.IntN(30), 1+random.IntN(items))
				}
				table, err := read(text, matio.Options{})
				if err == nil {
					err = fmt.Errorf("%v", table.Source.Warnings)
				}
				if !strings.Contains(fmt.Sprint(err), "Triplets 1,2") {
					t.Errorf("%.40q with %d items: %v", text, items, err)
				}
				table = mustRead(t, text, triplets("1,2"))
				if table.Source.Nonzeros+table.Source.Repeats != 200 && len(table.Source.Warnings) == 0 {
					t.Errorf("%.40q was read as %v", text, table.Source)
				}
			}
		}
	}
}

func TestCatalogueWithTwoLabelColumnsIsATable(t *testing.T) {
	t.Parallel()
	for _, values := range []string{"0.0104", "0.0104,0.0105", "7,9,12"} {
		text := "type,context" + strings.Repeat(",s", 1+strings.Count(values, ",")) + "\n"
		for k := range 96 {
			text += fmt.Sprintf("t%d,c%d,%s\n", k/16, k%16+k/48*16, values)
		}
		if table := mustRead(t, text, matio.Options{}); table.RowLabels[17] != "t1_c1" {
			t.Errorf("%s: the labels are %q", values, table.RowLabels)
		}
	}
}
