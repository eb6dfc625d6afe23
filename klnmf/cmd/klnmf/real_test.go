package main

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
)

func inRealData(t *testing.T) {
	t.Helper()
	if !dataset.Available() {
		t.Skipf("%s does not name the folder of real data", dataset.FolderVariable)
	}
	t.Chdir(os.Getenv(dataset.FolderVariable))
}

func TestPapersMovieLensRun(t *testing.T) {
	inRealData(t)
	got := decode[fitted](t, "fit -solver mmbpge -rank 20 -l1 0.5 -iters 500 -tol 0 -step-w 10/3 -step-h 10 "+
		"-triplets movieId,userId,rating movielens/ratings.csv")
	if got.Rows != 9724 || got.Cols != 610 || got.Nonzeros != 100_836 || got.Iterations != 500 || got.Objective > 5.6e5 {
		t.Errorf("got %+v", got)
	}
}

// Whatever labels real files have, what -out writes must serve as a start.
func TestRealOutputIsAStart(t *testing.T) {
	inRealData(t)
	for _, data := range dataset.AllReal() {
		out := t.TempDir()
		args := []string{"fit", "-rank", strconv.Itoa(data.Rank), "-iters", "5", data.Path}
		if data.Options.Triplets != nil {
			args = append(args, "-triplets", strings.Join(data.Options.Triplets, ","))
		}
		for _, more := range [][]string{
			{"-out", out, "-report", filepath.Join(out, "report.html")},
			{"-w0", filepath.Join(out, "W.csv"), "-h0", filepath.Join(out, "H.csv")},
		} {
			if o := execute(t.Context(), "", append(args, more...)...); o.code != exitOK || strings.Contains(o.stderr, "by position") {
				t.Errorf("%s: exit code %d\n%s", data.Name, o.code, o.stderr)
			}
		}
	}
}
