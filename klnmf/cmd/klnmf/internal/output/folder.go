// Package output writes a folder of results: factors in their format and their form, and the model.
package output

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"io"
	"path/filepath"
	"strings"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// Flags say where and how to write factors.
type Flags struct {
	Folder string
	Topics bool
	format string
}

// Declare adds the flags to a group. The help says that -out writes the given files.
func (o *Flags) Declare(g *flag.FlagSet, files string) {
	g.Func("out", "write "+files+" to the folder `DIR`", cli.Into(&o.Folder, cli.ParseText))
	g.Func("format", "write factors as `EXT`: csv (default), or npy or mtx, which hold no labels", cli.Into(&o.format, parseFormat))
	g.BoolVar(&o.Topics, "topics", o.Topics, "give the topic form: rows of H that sum to 1, the heaviest first")
}

func parseFormat(s string) (string, error) {
	if s != "csv" && s != "npy" && s != "mtx" {
		return "", errors.New("want csv, npy or mtx")
	}
	return s, nil
}

// Path returns the file of a factor, such as W, or "" if none is to be written.
func (o *Flags) Path(factor string) string {
	return o.InFolder(factor + "." + cmp.Or(o.format, "csv"))
}

// InFolder returns the path of a file in the folder, or "" if there is no folder.
func (o *Flags) InFolder(name string) string {
	if o.Folder == "" {
		return ""
	}
	return filepath.Join(o.Folder, name)
}

// Claim checks that the given files can be written. It then makes this run the only writer of the
// folder, if there is one, until it calls release.
func (o *Flags) Claim(ctx context.Context, c *cli.Console, paths ...string) (release func(), err error) {
	if err := CheckWritable(paths...); err != nil {
		return nil, err
	}
	if o.Folder == "" {
		return func() {}, nil
	}
	release, err = staged.Lock(ctx, o.Folder, func() { c.Notef("waiting for another klnmf to finish with %s", o.Folder) })
	if errors.Is(err, errors.ErrUnsupported) {
		c.Notef("%s cannot be locked here, so let only one klnmf at a time write to it", o.Folder)
		return func() {}, nil
	}
	return release, err
}

// CheckWritable finds out, before the work, that its results could not be saved. It skips empty paths.
func CheckWritable(paths ...string) error {
	seen := map[string]bool{}
	for _, path := range paths {
		if path == "" {
			continue
		}
		path = filepath.Clean(path)
		if seen[path] {
			return cli.Usagef("two outputs would both be written to %s", path)
		}
		seen[path] = true
		if err := staged.Check(path); err != nil {
			return err
		}
	}
	return nil
}

// Save writes all of the files or none, and names them. It skips those with
// empty paths.
func (o *Flags) Save(c *cli.Console, files ...staged.File) error {
	var wanted []staged.File
	var paths []string
	for _, file := range files {
		if file.Path != "" {
			wanted, paths = append(wanted, file), append(paths, file.Path)
		}
	}
	if err := staged.Write(o.Folder, wanted...); err != nil || len(paths) == 0 {
		return err
	}
	c.Notef("wrote %s", strings.Join(paths, ", "))
	return nil
}

// ModelFiles returns the ledger with the given sources added, and then the model that they led
// to. They must be written in that order.
func (o *Flags) ModelFiles(had ledger.Ledger, sources []ledger.Source, save func(io.Writer) error) []staged.File {
	model := staged.File{Path: o.InFolder(input.ModelFile), Write: save}
	if len(sources) == 0 {
		return []staged.File{model}
	}
	write := func(w io.Writer) error { return had.Write(w, sources, ledger.DigestOf(save)) }
	return []staged.File{{Path: o.InFolder(ledger.File), Write: write}, model}
}

// TableFile returns the file of a factor.
func TableFile[T mat.Float](o *Flags, factor string, t matio.Table[T]) staged.File {
	return staged.File{Path: o.Path(factor), Write: func(w io.Writer) error {
		switch o.format {
		case "npy":
			return matio.WriteNPY(w, t.Matrix)
		case "mtx":
			return matio.WriteMatrixMarket(w, t.Matrix)
		}
		return matio.WriteCSV(w, &t)
	}}
}
