package report

import (
	"encoding/xml"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/plot"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// sample has a light, a heavy and an empty component.
func sample(t *testing.T, colLabels []string) *klnmf.Model[float64] {
	t.Helper()
	w := mat.NewDense(2, 3, []float64{1, 0, 0, 0, 3, 0})
	h := mat.NewDense(3, 3, []float64{0, 1, 3, 4, 0, 0, 0, 0, 0})
	model, err := klnmf.NewModel(w, h, klnmf.ModelOptions{ColLabels: colLabels})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestDigest(t *testing.T) {
	light, heavy := []Entry{{3, "c", 0.75}, {2, "b", 0.25}}, []Entry{{1, "a", 1}}
	first, second, none := []Entry{{1, "", 1}}, []Entry{{2, "", 1}}, []Entry{}
	want := []Component{
		{Number: 1, Share: 0.25, Rows: first, Cols: light, DistinctiveRows: first, DistinctiveCols: light},
		{Number: 2, Share: 0.75, Rows: second, Cols: heavy, DistinctiveRows: second, DistinctiveCols: heavy},
		{Number: 3, Rows: none, Cols: none, DistinctiveRows: none, DistinctiveCols: none},
	}
	model := sample(t, []string{"a", "b", "c"})
	if got := Digest(model, model.W(), model.H(), 2); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestHeatmapGroupsColumns(t *testing.T) {
	chart := heatmap("", sample(t, nil).H(), nil)
	if want := []string{"3", "2", "1"}; !slices.Equal(chart.ColLabels, want) || chart.At(0, 0) != 1 || chart.At(1, 2) != 1 {
		t.Errorf("the columns are %q, want %q with their peaks at 1", chart.ColLabels, want)
	}
}

func TestPageKeepsLabelsAsText(t *testing.T) {
	const label = "<script>&\x1b"
	model := sample(t, []string{label, "b", "c"})
	components := Digest(model, model.W(), model.H(), 2)
	var page strings.Builder
	err := Page{Title: label, Facts: []Fact{{label, label}}, Sections: []Section{
		Convergence([][]float64{{9, 4, 0}, {5}}, 1),
		Convergence(nil, 0),
		Components(components, label, label, false),
		Factors(model.Options(), components, model.W(), model.H(), label, label),
		Ranks(&klnmf.RankChoice{Rank: 2, Curve: []klnmf.RankScore{{Rank: 1, HeldOut: 3, Training: 9}, {Rank: 2}}}),
	}}.Write(&page)
	if err != nil {
		t.Fatal(err)
	}

	var shownIn []string
	element := ""
	for decoder := xml.NewDecoder(strings.NewReader(page.String())); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if element = token.Name.Local; element == "script" {
				t.Error("the page has a script")
			}
			for _, a := range token.Attr {
				if (a.Name.Local == "href" || a.Name.Local == "src") && !strings.HasPrefix(a.Value, "data:") {
					t.Errorf("the page refers to %s", a.Value)
				}
			}
		case xml.CharData:
			if string(token) == `<script>&\x1b` {
				shownIn = append(shownIn, element)
			}
		}
	}
	for _, element := range []string{"title", "h1", "dt", "dd", "text"} {
		if !slices.Contains(shownIn, element) {
			t.Errorf("no <%s> shows the label", element)
		}
	}
}

func TestFindOrder(t *testing.T) {
	for text, want := range map[string]bool{
		"400 402 404 406 408 410 412 414": true, "9nm 8nm 7nm 6nm 5nm 4nm 3nm 2nm": true, "2011 2012 2013 2014 2015 2016 2017 2018": true,
		"2020-01 2020-02 2020-03 2020-04 2020-05 2020-06 2020-07 2020-08": true,
		"A[C>A]A A[C>G]A A[C>T]A A[T>A]A A[C>A]C A[C>G]C A[C>T]C A[T>A]C": true,
		"1 2 3 4 5 6 7 8": false, "1 3 6 47 50 70 101 9110": false, "5 4 6 7 8 9 10 11": false, "a b c d e f g h": false, "400 402 404": false,
	} {
		if _, got := findOrder(strings.Fields(text)); got != want {
			t.Errorf("%s: ordered = %v", text, got)
		}
	}
}

func TestTheSmallestComponentsShareAPart(t *testing.T) {
	w, names := mat.NewDense[float64](1, 20, nil), strings.Split("abcdefghijklmnopqrst", "")
	for k := range 20 { // the first is not in use
		w.Set(0, k, float64(k))
	}
	chart := Amounts(w, []string{"row"}, names, nil).Figures[0][0].(plot.Stacks)
	if got := strings.Join(chart.Parts, ""); got != "tsrqponmlkjihgf4 others" || chart.Values[0][0] != 19 || chart.Values[0][15] != 1+2+3+4 {
		t.Errorf("the parts are %q, with %v", chart.Parts, chart.Values)
	}
}
