// Reader reads texts with package matio, and prints the rows of each, or null if it was refused.
// It is built within each release, so it uses only what the first one had.
package main

import (
	"encoding/json"
	"log"
	"os"
	"strings"

	"github.com/go-nmf/nmf/mat/matio"
)

func main() {
	var readings [][][]float64
	for requests := json.NewDecoder(os.Stdin); requests.More(); {
		var request struct {
			Text    string
			Options matio.Options // of which a release ignores those that it lacks
		}
		if err := requests.Decode(&request); err != nil {
			log.Fatal(err)
		}
		readings = append(readings, read(request.Text, request.Options))
	}
	if err := json.NewEncoder(os.Stdout).Encode(readings); err != nil {
		log.Fatal(err)
	}
}

func read(text string, opts matio.Options) (values [][]float64) {
	table, err := matio.Read[float64](strings.NewReader(text), opts)
	if err != nil {
		return nil
	}
	rows, cols := table.Matrix.Dims()
	values = make([][]float64, rows)
	for i := range rows {
		for j := range cols {
			values[i] = append(values[i], table.Matrix.At(i, j))
		}
	}
	return values
}
