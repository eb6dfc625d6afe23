package input

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/mat"
)

// ModelFile is the name of the model in a folder of results.
const ModelFile = "model.klnmf"

// ModelPath returns the file that path means, which may be a folder that -out wrote.
func ModelPath(path string) string {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return filepath.Join(path, ModelFile)
	}
	return path
}

// ReadModel reads a model file, or the one in a folder.
func ReadModel(path string) (*klnmf.Model[float64], error) { return CopyModel(io.Discard, path) }

// CopyModel is [ReadModel], and also writes the model's very bytes to w.
func CopyModel(w io.Writer, path string) (*klnmf.Model[float64], error) {
	path = ModelPath(path)
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if size := entrySize(path); err == nil && size > 0 {
		if err := room.Check(path, room.ToLoad(info.Size()/int64(size))); err != nil {
			return nil, err
		}
	}
	model, err := klnmf.Load[float64](io.TeeReader(file, w))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return model, nil
}

// ColumnsOf returns those of a model, for a match.
func ColumnsOf(model *klnmf.Model[float64], name string) align.Axis {
	_, cols, _ := model.Dims()
	return align.Axis{Name: name, Labels: model.Options().ColLabels, Len: cols}
}

// ComponentLabels returns the names of the model's components, with numbers for those
// that have none, or nil if none has.
func ComponentLabels[T mat.Float](model *klnmf.Model[T]) []string {
	names := model.Options().ComponentNames
	for l, name := range names {
		names[l] = cmp.Or(name, strconv.Itoa(l+1))
	}
	return names
}

// SplitModels parts operands into the files of data that come first, and the models that follow.
func SplitModels(operands []string) (files, models []string) {
	for k := 1; k < len(operands); k++ {
		_, err := os.Stat(operands[k])
		if isPipe := err == nil && !cli.IsRereadable(operands[k]); isPipe || entrySize(ModelPath(operands[k])) > 0 {
			return operands[:k], operands[k:]
		}
	}
	return operands, nil
}

// isModel reports whether path is a folder, or a file that begins as models do.
func isModel(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (info.IsDir() || entrySize(path) > 0)
}

// entrySize returns the bytes of a number in a model file. It is 0 for anything else, and for a pipe,
// which could not be read again.
func entrySize(path string) int {
	const magic, offset = "\x89KLNM", 12
	if !cli.IsRereadable(path) {
		return 0
	}
	file, err := os.Open(path)
	if err != nil {
		return 0
	}
	defer file.Close()
	head := make([]byte, offset+1)
	if file.Read(head); !bytes.HasPrefix(head, []byte(magic)) {
		return 0
	}
	return max(4, int(head[offset]))
}

// WithMissing returns the model as it is to be applied to rows with that kind of missing data.
func WithMissing(model *klnmf.Model[float64], missing klnmf.Missing) (*klnmf.Model[float64], error) {
	opts := model.Options()
	opts.Missing = missing
	return model.WithOptions(opts)
}
