package main

import (
	"testing"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
)

func TestShow(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "x.csv", "a,b,c\n1,4,3\n2,8,6\n")
	succeed(t, "fit -rank 1 -tol 1e-12 -out model x.csv")

	entry := decode[struct{ Value float64 }](t, "show model -row 2 -col c")
	wantClose(t, 1e-5, []float64{entry.Value}, []float64{6})

	row := decode[map[string][]report.Entry](t, "show model -row 1 -top 2")["top_cols"]
	if len(row) != 2 || names(row) != "b, c" || row[0].Number != 2 {
		t.Fatalf("the top of row 1 is %v", row)
	}
	wantClose(t, 1e-5, []float64{row[0].Value, row[1].Value}, []float64{4, 3})

	wantText(t, succeed(t, "show model -component 1").stdout, "100.0%", "0.5          b\n", " 2\n")
	wantText(t, succeed(t, "show model -topics -out topics").stdout, "2 × 3, rank 1", "b, c, a")
	wantClose(t, 1e-5, rowsOf(t, "topics/H.csv")[0], []float64{0.125, 0.5, 0.375})
}
