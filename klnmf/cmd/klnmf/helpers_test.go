package main

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

// inSamples moves the test to a temporary folder with a copy of the samples.
func inSamples(t *testing.T) {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../../../testdata/cmd")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
}

type outcome struct {
	code           int
	stdout, stderr string
}

func execute(ctx context.Context, stdin string, args ...string) outcome {
	var stdout, stderr strings.Builder
	code := run(ctx, args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

// succeed runs a command line that must work.
func succeed(t *testing.T, line string) outcome {
	t.Helper()
	o := execute(t.Context(), "", strings.Fields(line)...)
	if o.code != exitOK {
		t.Fatalf("klnmf %s: exit code %d\n%s", line, o.code, o.stderr)
	}
	return o
}

// decode runs a command line with -json.
func decode[V any](t *testing.T, line string) (v V) {
	t.Helper()
	if err := json.Unmarshal([]byte(succeed(t, line+" -json").stdout), &v); err != nil {
		t.Fatalf("klnmf %s: %v", line, err)
	}
	return v
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func content(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// rowsOf returns the matrix in a file.
func rowsOf(t *testing.T, path string) [][]float64 {
	t.Helper()
	table, err := matio.ReadFile[float64](path, matio.Options{})
	if err != nil {
		t.Fatal(err)
	}
	m, n := table.Matrix.Dims()
	rows := make([][]float64, m)
	for i := range rows {
		for j := range n {
			rows[i] = append(rows[i], table.Matrix.At(i, j))
		}
	}
	return rows
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("want %q in:\n%s", part, got)
		}
	}
}

// wantClose compares lists to a tolerance relative to the largest wanted value.
func wantClose(t *testing.T, tolerance float64, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance*slices.Max(want) }) {
		t.Errorf("got %v, want %v", got, want)
	}
}
