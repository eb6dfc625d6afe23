package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
)

// TestMain lets the test binary stand in for the command, under the command's name.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "klnmf" {
		main()
	}
	m.Run()
}

// fakeSbatch runs the job on its standard input at once, for each index of its array.
const fakeSbatch = `#!/usr/bin/env bash
set -e
touch submitted
last=0
for option; do
	[[ $option == --* ]]
	if [[ $option == --array=* ]]; then last=${option##*-}; fi
done
job=$(cat)
for ((k = 0; k <= last; k++)); do
	SLURM_ARRAY_TASK_ID=$k SLURM_CPUS_ON_NODE=1 bash -c "$job" >&2
done
echo 1
`

// linkCommand puts klnmf and the fake sbatch on the PATH.
func linkCommand(t *testing.T) {
	self, _ := os.Executable()
	bin := t.TempDir()
	if os.Symlink(self, bin+"/klnmf") != nil || os.WriteFile(bin+"/sbatch", []byte(fakeSbatch), 0o700) != nil {
		t.Fatal("cannot set up the commands")
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
}

// For every flag of consensus, the manual's script gives the command's bytes, or submits nothing.
func TestClusterScriptEqualsTheCommand(t *testing.T) {
	if testing.Short() {
		t.Skip("starts many processes")
	}
	script, _ := filepath.Abs("../../../docs/consensus.sh")
	inSamples(t)
	linkCommand(t)
	t.Setenv("TASKS", "2") // fewer than the runs
	write(t, "colons.csv", strings.ReplaceAll(content(t, "counts.csv"), ",", ":"))
	write(t, "x.mtx", "%%MatrixMarket matrix array real general\n3 2\n1\n5\n2\n7\n1\n3\n")
	write(t, "words.txt", "a\nb\n")

	const cases = `counts.csv -rank 3 -resample -seed 7 --starts=2 -init scaled -iters 40 -top 2 -largest -json -report r.html
		counts.csv -h0 signatures.csv -h0-flags -labels -fix-h all -float32 -exact-zeros -format npy
		counts.csv -rank 4 -h0=signatures.csv -fix-h=all -shrink 0.5 -resample -topics -tol 1e-4 -stop step -threads 2 -kernel go
		counts.csv -rank 2 -solver mmbpge -step proven -step-w 2 -step-h 3 -rho 0.5 -l1 0.1 -l2 0.2 -l1w 0.3 -l1h 0 -l2w 0 -l2h 1 -iters 50
		counts.csv -rank 2 -transpose -header -labels -label-column recipe -drop basil -delimiter , -decimal . -encoding utf-8 -max-dim 99 -max-entries 99
		ratings.csv -rank 2 -triplets user,film,rating -missing absent -shrink 1
		counts.csv -rank 1 -weights auto -resample -seed 3
		colons.csv -rank 2 -delimiter : -as-zero missing,negative
		x.mtx -rank 1 -vocabulary words.txt
		counts.csv -rank 2 -min-volume 0.5
		refused counts.csv -rank 2 -min-volume auto
		refused counts.csv -rank 2 -shrink auto
		refused counts.csv -rank 2 -runs 5
		refused counts.csv -rank 2 -out other
		refused counts.csv -rank 2 -seed 0x10
		refused - -rank 2`
	for k, line := range strings.Split(cases, "\n") {
		line, refused := strings.CutPrefix(strings.TrimSpace(line), "refused ")
		cluster, local := fmt.Sprint("cluster", k), fmt.Sprint("local", k)
		os.Remove("submitted")
		out, err := exec.Command(script, append([]string{"3", cluster}, strings.Fields(line)...)...).CombinedOutput()
		if _, unsubmitted := os.Stat("submitted"); (err != nil) != refused || (unsubmitted != nil) != refused {
			t.Fatalf("%s: %v\n%s", line, err, out)
		}
		if refused {
			continue
		}
		succeed(t, "consensus -runs 3 -out "+local+" "+line)
		files, _ := os.ReadDir(local)
		for _, file := range files {
			if content(t, local+"/"+file.Name()) != content(t, cluster+"/"+file.Name()) {
				t.Errorf("%s: %s differs", line, file.Name())
			}
		}
	}

	var f cli.FlagSet
	new(consensusCommand).declare(&f)
	tried := strings.NewReplacer("=", " ", "\n", " ").Replace(cases) + " -sheet -feature-type " // which pass through as -vocabulary does
	for _, group := range f.Groups {
		group.VisitAll(func(fl *flag.Flag) {
			if !strings.Contains(tried, "-"+fl.Name+" ") {
				t.Errorf("no case has -%s", fl.Name)
			}
		})
	}
}

func TestShardScriptEqualsTheCommand(t *testing.T) {
	if testing.Short() {
		t.Skip("starts many processes")
	}
	script, _ := filepath.Abs("../../../docs/transform.sh")
	writeSubjects(t)
	linkCommand(t)
	t.Setenv("TASKS", "2")
	succeed(t, "fit -rank 3 -out m 0.csv 1.csv 2.csv")
	if out, err := exec.Command(script, "m", "my shards", "0.csv", "1.csv", "2.csv", "--", "-topics").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for k := range 3 {
		succeed(t, fmt.Sprintf("transform -model m -topics -out one %d.csv", k))
		if content(t, "one/W.csv") != content(t, fmt.Sprintf("my shards/%d/W.csv", k)) {
			t.Errorf("shard %d differs", k)
		}
	}
	wantText(t, content(t, "my shards/shards.txt"), "2\t2.csv\n")
	for _, line := range []string{"m o", "m o nowhere.csv", "nowhere o 0.csv", "m o 0.csv -- -out other", "m m 0.csv"} {
		os.Remove("submitted")
		err := exec.Command(script, strings.Fields(line)...).Run()
		if _, unsubmitted := os.Stat("submitted"); err == nil || unsubmitted == nil {
			t.Errorf("%s was not refused", line)
		}
	}
}
