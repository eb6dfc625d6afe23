package main

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestMinVolumeAutoCanBeRepeatedAndIsDrawn(t *testing.T) {
	inSamples(t)
	var spectra strings.Builder // mixtures of two broad peaks, without labels
	for i := range 21 {
		for j := range 30 {
			peak := func(at float64) float64 { return 20 + 100*math.Exp(-math.Pow((float64(j)-at)/6, 2)) }
			fmt.Fprintf(&spectra, " %.0f", float64(i)*peak(8)+float64(20-i)*peak(20)+float64((i*31+j*17)%23))
		}
		spectra.WriteString("\n")
	}
	write(t, "spectra.txt", spectra.String())
	const line = "-rank 2 spectra.txt -min-volume "
	wantText(t, succeed(t, "fit -report r.html "+line+"auto").stderr, "chose -min-volume", "takes the divergence from")
	wantText(t, content(t, "r.html"), "Profiles along the columns")

	auto := decode[fitSummary](t, "fit "+line+"auto")
	if given := decode[fitSummary](t, fmt.Sprint("fit ", line, auto.MinVolume)); auto.MinVolume == 0 || given.Objective != auto.Objective {
		t.Errorf("auto gives %+v, and its weight %+v", auto, given)
	}
	if agreed := decode[fitSummary](t, "consensus -runs 3 "+line+"auto"); agreed.MinVolume != auto.MinVolume || agreed.Divergence > 1.01*auto.Divergence {
		t.Errorf("the consensus is %+v", agreed)
	}

	write(t, "jumble.txt", strings.Repeat("9 1 8 2 9 3 7 1 8\n1 7 2 9 1 8 3 9 2\n", 5))
	succeed(t, "fit -rank 2 -report r.html jumble.txt")
	if strings.Contains(content(t, "r.html"), "Profiles") {
		t.Error("lines in no order were drawn as profiles")
	}
}

func TestRecommendWarnsOfAModelWithMissingValues(t *testing.T) {
	inSamples(t)
	const ratings = " -triplets user,film,rating ratings.csv"
	for flags, want := range map[string]bool{"-missing absent -shrink 1": true, "-shrink 1": false} {
		succeed(t, "fit -rank 2 -out m "+flags+ratings)
		if got := succeed(t, "recommend -model m"+ratings).stderr; strings.Contains(got, "fit without -missing") != want {
			t.Errorf("after fit %s: %s", flags, got)
		}
	}
}
