package ledger

import (
	"bytes"
	"crypto/sha256"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

func TestAFileIsKnownByItsLabelsAndEntries(t *testing.T) {
	digest := func(text string) Digest {
		table, err := matio.Read[float64](strings.NewReader(text), matio.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var s Source
		AddRows(&s, table, klnmf.MissingNone)
		return s.Rows
	}
	want := digest(",a,b\np,1,2\nq,3,0\n")
	for text, same := range map[string]bool{
		",b,a\nq,0,3\np,2,1\n": true,
		",a,b\np,1,2\nr,3,0\n": false,
		",a,c\np,1,2\nq,3,0\n": false,
		",a,b\np,2,1\nq,3,0\n": false,
	} {
		if (digest(text) == want) != same {
			t.Errorf("%q: the same is %v", text, !same)
		}
	}
}

// Where unlisted entries are unobserved, a listed zero is an observation that the other file lacks.
func TestAListedZeroCountsOnlyIfAbsentEntriesAreMissing(t *testing.T) {
	digest := func(cols []int32, values []float64, missing klnmf.Missing) Digest {
		x, err := mat.NewCSR(1, 2, []int{0, len(cols)}, cols, values)
		if err != nil {
			t.Fatal(err)
		}
		var s Source
		AddRows(&s, &matio.Table[float64]{Matrix: x}, missing)
		return s.Rows
	}
	for missing, same := range map[klnmf.Missing]bool{klnmf.MissingNone: true, klnmf.MissingNaN: true, klnmf.MissingAbsent: false} {
		listed, unlisted := digest([]int32{0, 1}, []float64{3, 0}, missing), digest([]int32{0}, []float64{3}, missing)
		if (listed == unlisted) != same {
			t.Errorf("with %v missing, the same is %v", missing, !same)
		}
	}
}

// An update that is killed between its two renames leaves a line for a model that never came.
func TestAnUpdateThatNeverTookEffectIsForgotten(t *testing.T) {
	folder := t.TempDir()
	write := func(name string, content []byte) {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	learnt, lost := Source{Name: "a.csv", Rows: Digest{1}}, Source{Name: "b.csv", Rows: Digest{2}}
	var text bytes.Buffer
	Ledger{}.Write(&text, []Source{learnt}, sha256.Sum256([]byte("first")))
	Ledger{}.Write(&text, []Source{lost}, sha256.Sum256([]byte("second")))
	write(File, text.Bytes())

	for model, want := range map[string][2]bool{"first": {true, false}, "second": {true, true}, "another": {false, false}} {
		l, err := Read(sha256.Sum256([]byte(model)), t.TempDir(), folder)
		if got := [2]bool{l.HasRows(learnt.Rows), l.HasRows(lost.Rows)}; err != nil || got != want {
			t.Errorf("the %s model has had %v, want %v; error: %v", model, got, want, err)
		}
	}
}

func TestAFileIsKnownHoweverItWasRead(t *testing.T) {
	type reading struct {
		missing klnmf.Missing
		reader  matio.Missing
	}
	sourcesOf := func(text string) (sources []Source) {
		for _, r := range []reading{{klnmf.MissingNone, 0}, {klnmf.MissingNaN, matio.MissingNaN}, {klnmf.MissingAbsent, matio.MissingAbsent}} {
			wide, errWide := matio.Read[float64](strings.NewReader(text), matio.Options{Missing: r.reader})
			narrow, errNarrow := matio.Read[float32](strings.NewReader(text), matio.Options{Missing: r.reader})
			if errWide != nil || errNarrow != nil {
				continue
			}
			a, b := Source{Name: "my file"}, Source{Name: "my file"}
			AddRows(&a, wide, r.missing)
			AddRows(&b, narrow, r.missing)
			sources = append(sources, a, b)
		}
		return sources
	}
	for text, other := range map[string]string{",a,b\np,0.1,0\n": ",a,b\np,0.2,0\n", ",a,b,c\np,0.1,0,NA\n": ",a,b,c\nq,0.1,0,NA\n"} {
		for _, first := range sourcesOf(text) {
			var line strings.Builder
			Ledger{}.Write(&line, []Source{first}, Digest{})
			for k, later := range sourcesOf(text) {
				if l := (Ledger{line.String()}); !l.Has(later) || l.Has(sourcesOf(other)[k]) {
					t.Errorf("%q, read as %s and then as %s", text, first.Reading, later.Reading)
				}
			}
		}
	}

	// Read in one way, two files that differ only in what they observe are two.
	var line strings.Builder
	Ledger{}.Write(&line, sourcesOf(",a,b,c\np,1,0,NA\n")[2:3], Digest{})
	if (Ledger{line.String()}).Has(sourcesOf(",a,b,c\np,1,NA,0\n")[2]) {
		t.Error("a file with other zeros was taken for the same")
	}
}
