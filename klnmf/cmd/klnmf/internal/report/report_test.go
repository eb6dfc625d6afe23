package report

import (
	"encoding/xml"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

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
	want := []Component{
		{1, 0.25, []Entry{{1, "", 1}}, []Entry{{3, "c", 0.75}, {2, "b", 0.25}}},
		{2, 0.75, []Entry{{2, "", 1}}, []Entry{{1, "a", 1}}},
		{3, 0, []Entry{}, []Entry{}},
	}
	if got := Digest(sample(t, []string{"a", "b", "c"}), 2); !reflect.DeepEqual(got, want) {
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
	var page strings.Builder
	err := Page{Title: label, Facts: []Fact{{label, label}}, Sections: []Section{
		Convergence([][]float64{{9, 4, 0}, {5}}, 1),
		Convergence(nil, 0),
		Components(Digest(model, 2), label, label),
		Factors(model, label, label),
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
