package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// realTumours are PCAWG's, with the signatures on offer and two references for what they have.
type realTumours struct {
	counts, catalogue, published, id6 *mat.Dense[float64]
	samples, signatures               []string
}

// loadTumours returns the set called real, or the one called more.
func loadTumours(b testing.TB, set string) realTumours {
	t := realTumours{counts: signatures(b, set+"_counts"), catalogue: signatures(b, "real_catalogue"), published: signatures(b, set+"_published")}
	labels := func(name string) []string {
		table, err := matio.ReadFile[float64](filepath.Join(os.Getenv(dataset.FolderVariable), "signatures", name+".csv"), matio.Options{})
		if err != nil {
			b.Fatal(err)
		}
		return table.RowLabels
	}
	t.samples, t.signatures = labels(set+"_counts"), labels("real_catalogue")
	t.id6 = mat.NewDense[float64](len(t.samples), 1, nil)
	if set == "real" {
		t.id6 = signatures(b, "real_id6")
	}
	return t
}

// cohorts returns the tumours of each type, in groups of at most the given size.
func (t realTumours) cohorts(size int) (all [][]int) {
	previous := ""
	for i, sample := range t.samples {
		if kind, _, _ := strings.Cut(sample, "::"); kind != previous || len(all[len(all)-1]) == size {
			all, previous = append(all, nil), kind
		}
		all[len(all)-1] = append(all[len(all)-1], i)
	}
	return all
}

var (
	sunlight = regexp.MustCompile(`^SBS(7[a-d]|38)$`)
	artefact = regexp.MustCompile(`^SBS(27|43|4[5-9]|5[0-9]|60)$`)
)

// tumourScores count tumours, but for the mean F1 against PCAWG's own attribution.
type tumourScores struct {
	sunInside, sunInSkin, artefacts, sbs3WithID6, sbs3Without, unexplained, f1 float64
	sbs1InBone, sbs36InColon                                                   float64

	// These count calls: the others, and then the weak ones. The wrong ones are of sunlight inside, or of artefacts.
	calls, agreed, wrong [2]float64
}

func (t realTumours) score(b testing.TB, x *mat.Dense[float64], size int) (s tumourScores) {
	for _, rows := range t.cohorts(size) {
		found, err := klnmf.Attribute(b.Context(), pick(x, rows), t.catalogue, klnmf.AttributeOptions{})
		if err != nil {
			b.Fatal(err)
		}
		s.unexplained += float64(len(found.Unexplained))
		for n, i := range rows {
			var has []string
			var both, published float64
			for k, name := range t.signatures {
				if found.W.At(n, k) > 0 {
					has = append(has, name)
					weak, theirs := int(count(slices.Contains(found.Weak, k))), t.published.Row(i)
					s.calls[weak]++
					s.agreed[weak] += count(k < len(theirs) && theirs[k] > 0)
					s.wrong[weak] += count(artefact.MatchString(name) || sunlight.MatchString(name) && !strings.HasPrefix(t.samples[i], "Skin"))
				}
				if theirs := t.published.Row(i); k < len(theirs) && theirs[k] > 0 { // it lacks the last two
					published++
					both += count(found.W.At(n, k) > 0)
				}
			}
			const evidenceForSBS3 = 0.2 // of a tumour's indels, in ID6
			sun, skin := slices.ContainsFunc(has, sunlight.MatchString), strings.HasPrefix(t.samples[i], "Skin")
			sbs3, id6 := slices.Contains(has, "SBS3"), t.id6.At(i, 0) > evidenceForSBS3
			s.sunInside += count(sun && !skin)
			s.sunInSkin += count(sun && skin)
			s.artefacts += count(slices.ContainsFunc(has, artefact.MatchString))
			s.sbs3WithID6 += count(sbs3 && id6)
			s.sbs3Without += count(sbs3 && !id6)
			s.sbs1InBone += count(strings.HasPrefix(t.samples[i], "Bone") && slices.Contains(has, "SBS1"))
			s.sbs36InColon += count(strings.HasPrefix(t.samples[i], "ColoRect") && slices.Contains(has, "SBS36"))
			s.f1 += 2 * both / (published + float64(len(has))) / float64(len(t.samples))
		}
	}
	return s
}

func count(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

// BenchmarkTumours attributes real tumours, in whole cohorts and in smaller ones, and as shares.
func BenchmarkTumours(b *testing.B) {
	needLong(b)
	t := loadTumours(b, "real")
	run := func(name string, x *mat.Dense[float64], size int) {
		b.Run(name, func(b *testing.B) {
			var s tumourScores
			for b.Loop() {
				s = t.score(b, x, size)
			}
			b.ReportMetric(s.sunInside, "sun-not-skin")
			b.ReportMetric(s.sunInSkin, "sun-skin")
			b.ReportMetric(s.artefacts, "artefacts")
			b.ReportMetric(s.sbs3WithID6, "SBS3-ID6")
			b.ReportMetric(s.sbs3Without, "SBS3-other")
			b.ReportMetric(s.unexplained, "unexplained")
			b.ReportMetric(s.f1, "F1")
			b.ReportMetric(100*s.agreed[0]/s.calls[0], "%agreed-other")
			b.ReportMetric(100*s.agreed[1]/s.calls[1], "%agreed-weak")
			b.ReportMetric(100*s.wrong[1]/(s.wrong[0]+s.wrong[1]), "%wrong-that-are-weak")
		})
	}
	run("cohort=whole", t.counts, len(t.samples))
	for _, size := range []int{20, 5, 1} {
		run(fmt.Sprint("cohort=", size), t.counts, size)
	}
	shares := t.counts.Clone()
	for i, total := range shares.RowSums() {
		for j := range shares.Row(i) {
			shares.Row(i)[j] /= total
		}
	}
	run("shares", shares, len(t.samples))
}

func TestAttributionOfRealTumours(t *testing.T) {
	tumours := loadTumours(t, "real")
	s := tumours.score(t, tumours.counts, len(tumours.samples))
	if s.sunInside > 4 || s.sunInSkin < 97 || s.artefacts > 25 || s.sbs3WithID6 < 75 || s.f1 < 0.665 {
		t.Errorf("got %+v", s)
	}
	if s.agreed[1]/s.calls[1] > 0.35 || s.agreed[0]/s.calls[0] < 0.7 {
		t.Errorf("the weak calls are not the bad ones: %+v", s)
	}
	tumours = loadTumours(t, "more")
	if s := tumours.score(t, tumours.counts, len(tumours.samples)); s.sbs1InBone < 36 || s.sbs36InColon > 8 {
		t.Errorf("in two more cohorts, got %+v", s)
	}
}
