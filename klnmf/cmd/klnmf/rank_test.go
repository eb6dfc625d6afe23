package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestRankFindsThePlantedRank(t *testing.T) {
	t.Chdir(t.TempDir())
	var table strings.Builder
	for i := range 30 {
		for j := range 20 {
			const noise = 5
			fmt.Fprint(&table, 10*(1+i%4)*(1+j%3)+10*(1+i%5)*(1+j%7)+(i*i*31+j*j*j*17+i*j*7)%101%noise, " ")
		}
		table.WriteByte('\n')
	}
	write(t, "x.txt", table.String())

	got := decode[rankSummary](t, "rank -ranks 1-2,4 -iters 1000 -report r.html x.txt")
	if got.Rank != 2 || len(got.Curve) != 3 || got.Curve[2].Rank != 4 || got.Curve[1].HeldOut >= got.Curve[0].HeldOut {
		t.Errorf("got %+v", got)
	}
	wantText(t, content(t, "r.html"), "chosen: rank 2")

	o := succeed(t, "rank -ranks 1-2 -iters 20 -tol 0 -float32 x.txt")
	wantText(t, o.stdout, "chosen rank: 2")
	wantText(t, o.stderr, "6 of 6 fits stopped at the iteration limit", "the largest rank tried did best")
}
