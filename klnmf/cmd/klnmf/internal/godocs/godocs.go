// Package godocs holds a small table of real counts: how often each word occurs
// in the doc comments of each of Go's standard packages.
//
// The comments are the work of the Go Authors, under the BSD licence of the Go
// distribution. The table's first line names the release that was counted.
// Another release gives other counts, so the table is remade by hand:
//
//	go run ./klnmf/cmd/klnmf/internal/godocs/gen > klnmf/cmd/klnmf/internal/godocs/words.csv
package godocs

import _ "embed"

// CSV is the table, with a row for each package and a column for each word.
//
//go:embed words.csv
var CSV string
