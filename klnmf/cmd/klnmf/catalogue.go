package main

import (
	"fmt"
	"os"
	"strconv"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// A catalogue is known components, if its rows are those.
type catalogue struct {
	values        *mat.Dense[float64]
	names, labels []string // of its rows and its columns, or nil
}

func (k catalogue) turned() catalogue { return catalogue{k.values.Transpose(), k.labels, k.names} }

// readCatalogue reads a table, or the H of a model.
func readCatalogue(c *cli.Console, file sideFile) (catalogue, error) {
	path := file.path
	if isModel(path) {
		if file.flagged {
			return catalogue{}, cli.Usagef("-%s means nothing for a model", file.outer)
		}
		model, err := loadModel(path)
		if err != nil {
			return catalogue{}, err
		}
		return catalogue{model.H(), componentLabels(model), model.Options().ColLabels}, nil
	}
	t, err := file.read(c, false)
	if err != nil {
		return catalogue{}, err
	}
	return catalogueOf(t, path)
}

// catalogueOf refuses a sparse table that is too large to make dense.
func catalogueOf(t *matio.Table[float64], path string) (catalogue, error) {
	rows, cols := t.Matrix.Dims()
	if err := checkRoom(rows, cols, copiesOfTable); err != nil {
		return catalogue{}, fmt.Errorf("%s: %w", path, err)
	}
	return catalogue{asDense(t.Matrix), t.RowLabels, t.ColLabels}, nil
}

func asDense(m mat.Matrix[float64]) *mat.Dense[float64] {
	if sparse, ok := m.(*mat.CSR[float64]); ok {
		return sparse.Dense()
	}
	return m.(*mat.Dense[float64])
}

// isModel reports whether path is a folder, or a file that begins as models do.
func isModel(path string) bool {
	const magic = "\x89KLNM"
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return err == nil && info.IsDir()
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, len(magic))
	n, _ := file.Read(head)
	return string(head[:n]) == magic
}

// orNumbers returns the labels, or else n numbers from 1.
func orNumbers(labels []string, n int) []string {
	for k := len(labels); k < n; k++ {
		labels = append(labels, strconv.Itoa(k+1))
	}
	return labels
}
