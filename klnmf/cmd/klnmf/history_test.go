package main

import (
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
)

func TestGoingOnNamesEveryPenaltyLeftBehind(t *testing.T) {
	inUpdates(t)
	for flags, want := range map[string]string{"-min-volume 0.5": "-min-volume 0.5", "-min-volume auto": "-min-volume ", "-l1 2 -l2 3": "-l1w 2 -l1h 2 -l2w 3 -l2h 3"} {
		succeed(t, "fit -rank 3 -out m early.csv "+flags)
		wantText(t, succeed(t, "fit -from m early.csv").stderr, "leaves behind the model's "+want)
		wantText(t, succeed(t, "fit -online -passes 1 -from m -out o late.csv").stderr, "leaves behind the model's "+want)
		if o := succeed(t, "fit -from m early.csv "+flags); strings.Contains(o.stderr, "leaves behind") {
			t.Errorf("%s:\n%s", flags, o.stderr)
		}
	}
}

// Forgetting leaves the model with less evidence than its W has rows, so only the file can tell that it was updated.
func TestAnUpdateThatForgetsKeepsItsNumbers(t *testing.T) {
	inUpdates(t)
	succeed(t, "fit -rank 3 -topics -out m early.csv")
	succeed(t, inPlace+"-topics -half-life 100 late.csv")
	if order := modelIn(t, "m").Topics().Component; slices.IsSorted(order) {
		t.Fatal("the update left the heaviest first")
	}
	succeed(t, "show -topics -out shown m")
	wantSameTable(t, 0, "shown/H.csv", "m/H.csv")
}

func TestARowMayBeCalledAverage(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "x.csv", ",a,b\naverage row,1,2\n")
	succeed(t, "fit -rank 1 -out m x.csv")
	succeed(t, "fit -from m -fix-w all x.csv")
	wantEvidence(t, "m", 1)
}

func TestAFileCountsOnceHoweverItIsRead(t *testing.T) {
	inUpdates(t)
	for _, steps := range [][2]string{
		{"-float32 fractions.csv", "fractions.csv"},
		{"day0.csv", "-missing absent -shrink 1 day0.csv"},
		{"-missing absent -shrink 1 day0.csv", "-missing none day0.csv"},
	} {
		succeed(t, "fit -rank 3 -out m "+steps[0])
		rows := modelIn(t, "m").Evidence().Rows
		wantText(t, succeed(t, inPlace+steps[1]).stderr, "learns nothing")
		wantEvidence(t, "m", rows)
	}
}

func TestALinkToAModelLeadsToItsList(t *testing.T) {
	inUpdates(t)
	succeed(t, "fit -rank 3 -out m day0.csv")
	for name, link := range map[string]func(string, string) error{"soft": os.Symlink, "hard": os.Link} {
		succeed(t, inPlace+"day1.csv")
		rows := modelIn(t, "m").Evidence().Rows
		if err := link("m/"+input.ModelFile, name); err != nil {
			t.Skip(err)
		}
		succeed(t, "fit -online -from "+name+" -out m day1.csv")
		wantEvidence(t, "m", rows)
		wantText(t, content(t, "m/"+ledger.File), "day0.csv")
	}
	wantText(t, succeed(t, "fit -online -from soft -out other day1.csv").stderr, "now count twice")
}

// A slowInput lets something happen before it gives its text.
type slowInput struct {
	first func()
	io.Reader
}

func (s slowInput) Read(p []byte) (int, error) {
	s.first()
	return s.Reader.Read(p)
}

func TestAModelAndItsListAreReadTogether(t *testing.T) {
	inUpdates(t)
	succeed(t, "fit -rank 3 -out m day0.csv")
	stdin := slowInput{sync.OnceFunc(func() { succeed(t, inPlace+"day1.csv") }), strings.NewReader(content(t, "day2.csv"))}
	if code := run(t.Context(), strings.Fields("fit -online -from m -out b -"), stdin, io.Discard, io.Discard); code != exitOK {
		t.Fatalf("exit code %d", code)
	}
	succeed(t, "fit -online -from b -out b day1.csv")
	wantEvidence(t, "b", modelIn(t, "m").Evidence().Rows+float64(len(rowsOf(t, "day2.csv"))))
}
