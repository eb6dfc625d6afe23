package bench

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
)

// onlineCommand builds the command, and returns a function that runs fit -online and gives its
// divergence and its peak resident bytes.
func onlineCommand(b *testing.B) func(args ...string) (divergence, peak float64) {
	folder := b.TempDir()
	must(exec.Command("go", "build", "-o", folder, "../klnmf/cmd/klnmf").Output())
	return func(args ...string) (float64, float64) {
		cmd := exec.Command(filepath.Join(folder, "klnmf"), append([]string{"fit", "-online", "-json", "-out", filepath.Join(folder, "out")}, args...)...)
		var summary struct{ Divergence float64 }
		must(0, json.Unmarshal(must(cmd.Output()), &summary))
		return summary.Divergence, 1024 * float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	}
}

// BenchmarkCommandOnDisk makes two passes over a Matrix Market file of 100 million nonzeros.
// Run it alone, as a child's peak counts that of its parent.
func BenchmarkCommandOnDisk(b *testing.B) {
	needLong(b)
	run, path, rows := onlineCommand(b), filepath.Join(b.TempDir(), "x.mtx"), int(100e6)/perRow
	file := must(os.Create(path))
	out, stream := bufio.NewWriter(file), new(topicRows)
	fmt.Fprintf(out, "%%%%MatrixMarket matrix coordinate integer general\n%d %d %d\n", rows, streamCols, rows*perRow)
	for i := range int64(rows) {
		cols, values := stream.next(1).Row(0)
		for k, j := range cols {
			line := out.AvailableBuffer()
			for _, v := range [3]int64{i + 1, int64(j) + 1, int64(values[k])} {
				line = append(strconv.AppendInt(line, v, 10), ' ')
			}
			out.Write(append(line[:len(line)-1], '\n'))
		}
	}
	must(0, out.Flush())
	must(0, file.Close())
	for b.Loop() {
		_, peak := run("-rank", strconv.Itoa(streamRank), "-passes", "2", path)
		b.ReportMetric(peak/1e6, "MB-peak")
	}
}

// BenchmarkCommandSorted is BenchmarkLearner for the command, on the files as they are.
func BenchmarkCommandSorted(b *testing.B) {
	needLong(b)
	for _, d := range dataset.Texts() {
		b.Run("problem="+d.Name, func(b *testing.B) {
			full, run := fullFit(b, d.Load(b), d.Rank), onlineCommand(b)
			args := []string{"-rank", strconv.Itoa(d.Rank), filepath.Join(os.Getenv(dataset.FolderVariable), d.Path)}
			if d.Options.Triplets != nil {
				args = append(args, "-triplets", strings.Join(d.Options.Triplets, ","))
			}
			above := map[string]float64{}
			for seed := 0; b.Loop(); seed++ {
				for _, passes := range []string{"1", "2", "5"} {
					divergence, _ := run(append(args, "-passes", passes, "-seed", strconv.Itoa(seed))...)
					above[passes] += divergence/full - 1
				}
			}
			for passes, sum := range above {
				b.ReportMetric(100*sum/float64(b.N), "%above-"+passes)
			}
		})
	}
}
