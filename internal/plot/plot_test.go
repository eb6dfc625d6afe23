package plot

import (
	"encoding/xml"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

// texts parses an SVG document and returns its character data.
func texts(t *testing.T, svg string) (texts []string) {
	t.Helper()
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts
		} else if err != nil {
			t.Fatalf("%v in\n%s", err, svg)
		}
		switch token := token.(type) {
		case xml.CharData:
			texts = append(texts, string(token))
		case xml.StartElement:
			for _, a := range token.Attr {
				if a.Name.Local != "href" && (strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf")) {
					t.Errorf("<%s %s=%q>", token.Name.Local, a.Name.Local, a.Value)
				}
			}
		}
	}
}

func TestLabelsStayText(t *testing.T) {
	const label, shown = "</g><b>&\"\x00", `</g><b>&"\x00`
	for _, test := range []struct {
		chart Chart
		times int
	}{
		{Lines{Title: label, X: Axis{Label: label}, Y: Axis{Label: label}, Series: []Series{{Name: label, Color: label}}}, 4},
		{Bars{Title: label, Bars: []Bar{{label, 1}}, Color: label}, 3},
		{Heatmap{Title: label, Rows: 1, Cols: 1, At: func(_, _ int) float64 { return 1 }, RowLabels: []string{label}, ColLabels: []string{label}}, 3},
	} {
		got := slices.DeleteFunc(texts(t, SVG(test.chart)), func(s string) bool { return s != shown })
		if len(got) != test.times {
			t.Errorf("%T shows the label %d times, want %d", test.chart, len(got), test.times)
		}
	}
}

func TestAwkwardValues(t *testing.T) {
	for _, values := range [][]float64{
		nil, {0}, {0, 0}, {7, 7}, {1, 1 + 1e-15}, {5e-324, 1e-323}, {1e-300, 1e300}, {-1e308, 1e308},
		{1, math.NaN(), math.Inf(1), 0, -1, 2},
	} {
		var bars Bars
		for _, v := range values {
			bars.Bars = append(bars.Bars, Bar{"a", v})
		}
		series := []Series{{X: values, Y: values, Markers: true}}
		texts(t, Grid(2, bars,
			Lines{Series: series},
			Lines{Series: series, X: Axis{Log: true}, Y: Axis{Log: true, Min: 1e3}},
			Heatmap{Rows: 1, Cols: len(values), At: func(_, j int) float64 { return values[j] }}))
	}
}

func TestNoTicksWhereStepUnderflows(t *testing.T) {
	if ticks := evenTicks(5e-324, 1e-323, false); ticks != nil {
		t.Errorf("got %v", ticks)
	}
}

func TestTicks(t *testing.T) {
	for _, test := range []struct {
		axis      Axis
		low, high float64
		want      string
	}{
		{Axis{}, 0, 3000, "0 500 1000 1500 2000 2500 3000"},
		{Axis{}, 0.1, 0.7, "0.1 0.2 0.3 0.4 0.5 0.6 0.7"},
		{Axis{}, 0, 4e9, "0 1e9 2e9 3e9 4e9"},
		{Axis{Whole: true}, 1, 3, "1 2 3"},
		{Axis{Max: 10}, 0, 1e6, "0 2 4 6 8 10"},
		{Axis{Log: true}, 1, 100, "1 2 5 10 20 50 100"},
		{Axis{Log: true}, 1e-9, 1, "1e-8 1e-6 1e-4 1e-2 1"},
		{Axis{Log: true, Min: 1e-3}, 1e-30, 10, "0.001 0.01 0.1 1 10"},
		{Axis{Log: true}, 190, 520, "200 250 300 350 400 450 500"},
	} {
		var labels []string
		for _, tick := range test.axis.fit([]float64{test.low, test.high}, 0).ticks() {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, " "); got != test.want {
			t.Errorf("%+v from %g to %g has ticks %s, want %s", test.axis, test.low, test.high, got, test.want)
		}
	}
}

func TestBinsHoldMeans(t *testing.T) {
	h := Heatmap{Rows: 2, Cols: 4, At: func(i, j int) float64 { return float64(4*i + j) }}
	if means, largest := h.bin(1, 2); !slices.Equal(means, []float64{2.5, 4.5}) || largest != 4.5 {
		t.Errorf("got %v up to %v", means, largest)
	}
}

func TestLargeChartsStaySmall(t *testing.T) {
	var curve Series
	for k := range 100_000 {
		curve.X, curve.Y = append(curve.X, float64(k)), append(curve.Y, 1/float64(k+1))
	}
	heat := Heatmap{Rows: 20, Cols: 50_000, At: func(i, j int) float64 { return float64(i * j % 997) }}
	if size := len(Grid(1, Lines{Series: []Series{curve}}, heat)); size > 50_000 {
		t.Errorf("the document has %d bytes", size)
	}
}
