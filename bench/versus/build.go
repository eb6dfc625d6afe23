package main

import (
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

//go:embed probe/main.go
var probeSource []byte

// build returns the probe as built against the commit, and against the working tree.
func build(folder, commit string) (probes [2]string, err error) {
	tree := filepath.Join(folder, "tree")
	probes = [2]string{filepath.Join(folder, "before"), filepath.Join(folder, "now")}
	run := func(dir string, args ...string) {
		if err != nil {
			return
		}
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir = dir
		if out, failed := cmd.CombinedOutput(); failed != nil {
			err = fmt.Errorf("%s: %w\n%s", strings.Join(args, " "), failed, out)
		}
	}
	run(".", "git", "archive", "--prefix=tree/", "-o", tree+".tar", commit)
	run(folder, "tar", "-xf", tree+".tar")
	if err == nil {
		err = os.WriteFile(filepath.Join(tree, "probe.go"), probeSource, 0o666)
	}
	run(tree, "go", "build", "-o", probes[0], "probe.go")
	run(".", "go", "build", "-o", probes[1], "./bench/versus/probe")
	return probes, err
}

func ask(probe, path, question string) (float64, error) {
	cmd := exec.Command(probe, path)
	cmd.Stdin, cmd.Stderr = strings.NewReader(question), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return 0, fmt.Errorf("%s: %w", probe, err)
	}
	return strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
}
