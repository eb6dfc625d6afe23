package main

import (
	"slices"
	"strings"
	"testing"
)

func TestMutationTypesMatchInEitherSpelling(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "counts.csv", ",s1,s2\nA[C>A]A,3,9\nA[C>A]C,5,1\nA[C>T]G,8,4\n")
	write(t, "known.tsv", "Type\tSubtype\tSigX\tSigY\nC>T\tACG\t0.5\t0.1\nC>A\tACA\t0.2\t0.5\nC>A\tACC\t0.3\t0.4\n")
	write(t, "renamed.csv", ",s1,s2\nACG_C>T,8,4\nACA_C>A,3,9\nACC_C>A,5,1\n")
	write(t, "other.csv", ",p,q\nx,1,2\ny,3,1\nz,2,2\n")

	succeed(t, "fit -rank 2 -w0 known.tsv -fix-w all -out fixed counts.csv")
	wantClose(t, 1e-6, slices.Concat(rowsOf(t, "fixed/W.csv")...), []float64{0.2, 0.5, 0.3, 0.4, 0.5, 0.1})
	wantText(t, succeed(t, "show -match known.tsv fixed").stdout, "1.000  SigX", "1.000  SigY")
	wantText(t, succeed(t, "fit -rank 1 -transpose -out both counts.csv known.tsv").stderr, "stacked 2 files as 4 × 3")
	wantText(t, succeed(t, "transform -transpose -out new -model both known.tsv").stderr, "matched 3 columns by label")

	succeed(t, "fit -rank 2 -from fixed renamed.csv")

	for _, line := range []string{"fit -rank 2 -w0 other.csv counts.csv", "show -match other.csv both"} {
		wantText(t, execute(t.Context(), "", strings.Fields(line)...).stderr, `"A[C>A]A"`, `"x"`)
	}
}
