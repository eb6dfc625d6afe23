// Peers runs this library and scikit-learn in turn, on the same data and start
// and each at its best, and prints the medians of their ratios.
//
// It needs a Python with scikit-learn and threadpoolctl; on Debian, the packages
// python3-sklearn and libopenblas0-pthread. If KLNMF_DATA names the folder of
// real data it uses MovieLens, and a stand-in otherwise.
package main

import (
	"flag"
	"fmt"
	"log"

	"github.com/go-nmf/nmf/bench/internal/median"
	"github.com/go-nmf/nmf/internal/testing/dataset"
)

func main() {
	log.SetFlags(0)
	python := flag.String("python", "/usr/bin/python3", "the Python `interpreter` that has scikit-learn")
	rounds := flag.Int("rounds", 5, "how many times to run each side")
	iterations := flag.Int("iters", 1000, "scikit-learn's iterations")
	online := flag.Bool("online", false, "compare the Learner with MiniBatchNMF instead, on real data")
	flag.Parse()
	if *rounds < 1 || *iterations < 1 || flag.NArg() > 0 {
		log.Fatal("peers: -rounds and -iters must be positive, and there are no operands")
	}
	compare := func(p peer) error { return run(p, *rounds, *iterations) }
	if *online {
		compare = runOnline
	}
	if err := compare(peer(*python)); err != nil {
		log.Fatal("peers: ", err)
	}
}

func runOnline(p peer) error {
	about, err := p.describe()
	if err != nil {
		return err
	}
	if !dataset.Available() {
		return fmt.Errorf("-online needs %s", dataset.FolderVariable)
	}
	fmt.Printf("%s.\n\n| Data | Method | 1 pass | 2 passes | 5 passes | Time for 5 |\n|---|---|---|---|---|---|\n", about)
	for _, d := range dataset.Texts() {
		if err := compareOnline(p, d); err != nil {
			return err
		}
	}
	return nil
}

func run(p peer, rounds, iterations int) error {
	about, err := p.describe()
	if err != nil {
		return err
	}
	workloads, err := dataset.Workloads()
	if err != nil {
		return err
	}
	fmt.Printf("%s; medians of %d rounds.\n\n", about, rounds)
	fmt.Printf("| Problem | scikit-learn iteration | MMBPGe iteration | JMMe iteration | JMMe to the objective of %d |\n|---|---|---|---|---|\n", iterations)
	for _, w := range workloads {
		if err := compareFits(p, w, rounds, iterations); err != nil {
			return err
		}
	}
	fmt.Print("\n| GEMM, m×n×k | OpenBLAS GFLOP/s | Ours | Ratio |\n|---|---|---|---|\n")
	for _, s := range [][3]int{{200, 200, 30}, {200, 30, 200}, {500, 500, 80}, {500, 80, 500}, {9724, 610, 20}, {1024, 1024, 1024}} {
		if err := compareProducts(p, s[0], s[1], s[2], rounds); err != nil {
			return err
		}
	}
	return nil
}

// speedUp returns the ratio of the median times, so that it agrees with those that are printed.
func speedUp(theirs, ours []float64) float64 { return median.Of(theirs) / median.Of(ours) }
