// Versus builds an earlier commit, and runs it in turn with the working tree on the
// paper's problems and the real data that KLNMF_DATA names. Run it from the top of a clone.
//
// Each run is in a new process, and both sides have the same start. It prints medians of what -measure names:
//
//   - iteration, absent, mmbpge: the mean of 200 iterations of JMMe, of JMMe with MissingAbsent, or of MMBPGe;
//   - arrival: the time to come within 0.1% of the fit's own final objective, which is rough, as rounding
//     sends two versions to different minima;
//   - first, default, scaled: a whole call of one iteration, with the default options, or from the scaled start;
//   - objective: that of a default fit, as a mean;
//   - memory: what a fit from the scaled start allocates, over the size of its factors.
//
// Ratios near 1 move by a tenth between runs.
package main

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/go-nmf/nmf/bench/internal/median"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

func main() {
	log.SetFlags(0)
	var c comparison
	commit := flag.String("commit", "e9ee6d9", "the `revision` to compare with")
	only := flag.String("only", "", "a regular `expression` for the problems to run, such as 'classic/20'")
	kinds := flag.String("measure", "iteration,arrival,memory", "a `list` of those, and of first, default, scaled, objective, absent and mmbpge; see go doc")
	flag.IntVar(&c.starts, "starts", 5, "how many starts to take the median of")
	flag.StringVar(&c.kernel, "kernel", "", "the `name` of the kernel on both sides")
	flag.Parse()
	pattern, err := regexp.Compile(*only)
	if err != nil || c.starts < 1 || flag.NArg() > 0 || !dataset.Available() {
		log.Fatalf("versus: %s must be set, -only valid and -starts positive, and there are no operands", dataset.FolderVariable)
	}
	c.only, c.kinds = pattern, strings.Split(*kinds, ",")
	if err := c.run(*commit); err != nil {
		log.Fatal("versus: ", err)
	}
}

type comparison struct {
	starts int
	kernel string
	only   *regexp.Regexp
	kinds  []string
	probes [2]string // the earlier program, and today's
}

func (c *comparison) run(commit string) error {
	folder, err := os.MkdirTemp("", "klnmf-versus")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	if c.probes, err = build(folder, commit); err != nil {
		return err
	}
	fmt.Printf("Medians of %d starts, and means of objectives: %s, then the working tree, then their ratio.\n\n| Problem | %s |\n|---|%s\n",
		c.starts, commit, strings.Join(c.kinds, " | "), strings.Repeat("---|", len(c.kinds)))
	for _, set := range problems() {
		path := filepath.Join(folder, set.name+".mtx")
		for _, rank := range set.ranks {
			name := fmt.Sprintf("%s/%d", set.name, rank)
			if !c.only.MatchString(name) {
				continue
			}
			if err := set.write(path); err != nil {
				return err
			}
			if err := c.row(name, path, rank, set.l1); err != nil {
				return err
			}
		}
	}
	return nil
}

// A problem is a matrix, and the ranks to fit it at.
type problem struct {
	name  string
	ranks []int
	load  func() (mat.Matrix[float64], error)
	l1    float64 // on both factors
}

func problems() (all []problem) {
	for _, w := range dataset.Synthetic() {
		rows, cols := w.X.Dims()
		all = append(all, problem{fmt.Sprintf("%dx%d", rows, cols), []int{w.Rank}, func() (mat.Matrix[float64], error) { return w.X, nil }, 0})
	}
	thinned := func() (mat.Matrix[float64], error) { return dataset.Paper(dataset.Rand(1), 200, 200, 30, 0.1), nil }
	all = append(all, problem{"l1", []int{30}, thinned, 1e-4})
	stored := func(set dataset.Real, ranks ...int) problem { return problem{set.Name, ranks, set.ReadFromFolder, 0} }
	real := dataset.AllReal()
	return append(all,
		stored(real[2], 10, 49), stored(real[3], 10), stored(dataset.Samson(), 3), stored(dataset.Kang(), 8),
		stored(real[0], 6, 20, 50), stored(real[1], 6, 10, 20, 50), stored(dataset.Newsgroups(), 6, 20, 50),
	)
}

// write writes the matrix to path, unless it is there.
func (p problem) write(path string) error {
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	x, err := p.load()
	var file bytes.Buffer
	if err == nil {
		err = matio.WriteMatrixMarket(&file, x)
	}
	return cmp.Or(err, os.WriteFile(path, file.Bytes(), 0o666))
}

func (c *comparison) row(name, path string, rank int, l1 float64) error {
	fmt.Print("| ", name)
	for _, kind := range c.kinds {
		var values [2][]float64
		for seed := range c.starts {
			for side, probe := range c.probes { // a new process each time, in turn
				v, err := ask(probe, path, fmt.Sprintln(kind, rank, seed, l1, c.kernel))
				if err != nil {
					return err
				}
				values[side] = append(values[side], v)
			}
		}
		if kind == "objective" {
			before, now := kernel.Sum(values[0]), kernel.Sum(values[1])
			fmt.Printf(" | %.7g → %.7g, %+.3f%%", before/float64(c.starts), now/float64(c.starts), 100*(now/before-1))
			continue
		}
		before, now, unit := median.Of(values[0]), median.Of(values[1]), ""
		if kind != "memory" {
			before, now, unit = 1000*before, 1000*now, " ms"
		}
		fmt.Printf(" | %.4g → %.4g%s, %.2f×", before, now, unit, before/now)
	}
	fmt.Println(" |")
	return nil
}
