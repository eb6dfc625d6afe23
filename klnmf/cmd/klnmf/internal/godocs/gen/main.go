// Gen prints the table of package godocs, counted from the installed Go.
package main

import (
	"cmp"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

const (
	vocabularySize = 600
	minWords       = 150 // in a package that gets a row
	minPackages    = 4   // that use a word that gets a column
)

// counts says how often each word occurs.
type counts map[string]int

func main() {
	log.SetFlags(0)
	version, root := goTool("env", "GOVERSION")[0], goTool("env", "GOROOT")[0]
	packages := map[string]counts{}
	for _, line := range goTool("list", "-f", `{{.ImportPath}} {{join .GoFiles " "}}`, "std") {
		fields := strings.Fields(line)
		path, files := fields[0], fields[1:]
		if strings.Contains(path, "internal") || strings.HasPrefix(path, "vendor/") {
			continue
		}
		words, err := docWords(filepath.Join(root, "src", path), files)
		if err != nil {
			log.Fatal(err)
		}
		if len(words) >= minWords {
			packages[path] = counts{}
			for _, word := range words {
				packages[path][word]++
			}
		}
	}
	foldPlurals(packages)
	if _, err := os.Stdout.WriteString(table(version, packages)); err != nil {
		log.Fatal(err)
	}
}

// goTool returns the lines that the go command prints, for one fixed platform.
func goTool(args ...string) []string {
	cmd := exec.Command("go", args...)
	cmd.Env = append(os.Environ(), "GOOS=linux", "GOARCH=amd64", "CGO_ENABLED=0")
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		log.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

// tally returns how often each word occurs, and in how many packages.
func tally(packages map[string]counts) (total, spread counts) {
	total, spread = counts{}, counts{}
	for _, words := range packages {
		for word, n := range words {
			total[word] += n
			spread[word]++
		}
	}
	return total, spread
}

// foldPlurals counts "files" as "file", wherever the shorter word is in use.
func foldPlurals(packages map[string]counts) {
	total, _ := tally(packages)
	for _, words := range packages {
		for _, word := range slices.Sorted(maps.Keys(words)) {
			stem, ok := strings.CutSuffix(word, "s")
			if strings.HasSuffix(word, "sses") {
				stem = strings.TrimSuffix(word, "es")
			}
			if ok && total[stem] >= minPackages {
				words[stem] += words[word]
				delete(words, word)
			}
		}
	}
}

// vocabulary returns the commonest words, less those that are in so few
// packages that they link none, or in so many that they tell none apart.
func vocabulary(packages map[string]counts) []string {
	total, spread := tally(packages)
	words := slices.DeleteFunc(slices.Sorted(maps.Keys(total)), func(word string) bool {
		return spread[word] < minPackages || spread[word] > len(packages)/2
	})
	slices.SortStableFunc(words, func(a, b string) int { return cmp.Compare(total[b], total[a]) })
	return slices.Sorted(slices.Values(words[:min(len(words), vocabularySize)]))
}

func table(version string, packages map[string]counts) string {
	var b strings.Builder
	words := vocabulary(packages)
	fmt.Fprintf(&b, "# Words in the doc comments of the standard packages of %s. The comments are copyright The Go Authors.\n", version)
	fmt.Fprintf(&b, "package,%s\n", strings.Join(words, ","))
	for _, path := range slices.Sorted(maps.Keys(packages)) {
		b.WriteString(path)
		for _, word := range words {
			b.WriteString("," + strconv.Itoa(packages[path][word]))
		}
		b.WriteByte('\n')
	}
	return b.String()
}
