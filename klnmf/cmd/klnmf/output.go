package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// factorFlags say where and how to write factors.
type factorFlags struct {
	folder, format string
	topics         bool
}

func (o *factorFlags) declare(f *cli.FlagSet, files string) {
	g := f.Group(outputGroup)
	g.Func("out", "write "+files+" to the folder `DIR`", cli.Into(&o.folder, cli.ParseText))
	g.Func("format", "write factors as `EXT`: csv (default), or npy or mtx, which hold no labels", cli.Into(&o.format, parseFormat))
	g.BoolVar(&o.topics, "topics", o.topics, "give the topic form: rows of H that sum to 1, the heaviest first")
}

func parseFormat(s string) (string, error) {
	if s != "csv" && s != "npy" && s != "mtx" {
		return "", errors.New("want csv, npy or mtx")
	}
	return s, nil
}

// path returns the file of the factor W or H, or "" if none is to be written.
func (o *factorFlags) path(factor string) string {
	return o.inFolder(factor + "." + cmp.Or(o.format, "csv"))
}

func (o *factorFlags) inFolder(name string) string {
	if o.folder == "" {
		return ""
	}
	return filepath.Join(o.folder, name)
}

func factorFile[T mat.Float](o *factorFlags, factor string, t matio.Table[T]) staged.File {
	return staged.File{Path: o.path(factor), Write: func(w io.Writer) error {
		switch o.format {
		case "npy":
			return matio.WriteNPY(w, t.Matrix)
		case "mtx":
			return matio.WriteMatrixMarket(w, t.Matrix)
		}
		return matio.WriteCSV(w, &t)
	}}
}

func factorFiles[T mat.Float](o *factorFlags, model *klnmf.Model[T]) []staged.File {
	if o.folder == "" {
		return nil
	}
	labels := model.Options()
	w, h := factorsOf(o, model)
	return []staged.File{
		factorFile(o, "W", matio.Table[T]{Matrix: w, RowLabels: labels.RowLabels, ColLabels: componentLabels(model)}),
		factorFile(o, "H", matio.Table[T]{Matrix: h, RowLabels: componentLabels(model), ColLabels: labels.ColLabels}),
	}
}

// componentLabels returns the names of the model's components, with numbers for those
// that have none, or nil if none has.
func componentLabels[T mat.Float](model *klnmf.Model[T]) []string {
	names := model.Options().ComponentNames
	for l, name := range names {
		names[l] = cmp.Or(name, strconv.Itoa(l+1))
	}
	return names
}

func traceFile(path string, trace []klnmf.TracePoint) staged.File {
	return staged.File{Path: path, Write: func(w io.Writer) error {
		_, err := fmt.Fprintln(w, "iteration,seconds,objective,divergence,relative_error,kkt_w,kkt_h")
		for _, p := range trace {
			if err == nil {
				_, err = fmt.Fprintf(w, "%d,%g,%g,%g,%g,%g,%g\n",
					p.Iteration, p.Elapsed.Seconds(), p.Objective, p.Divergence, p.RelativeError, p.KKTW, p.KKTH)
			}
		}
		return err
	}}
}

// lock makes this run the only writer of the -out folder, if there is one, until it calls unlock.
func (o *factorFlags) lock(ctx context.Context, c *cli.Console) (unlock func(), err error) {
	if o.folder == "" {
		return func() {}, nil
	}
	unlock, err = staged.Lock(ctx, o.folder, func() { c.Notef("waiting for another klnmf to finish with %s", o.folder) })
	if errors.Is(err, errors.ErrUnsupported) {
		c.Notef("%s cannot be locked here, so let only one klnmf at a time write to it", o.folder)
		return func() {}, nil
	}
	return unlock, err
}

// checkWritable finds out, before the work, that its results could not be
// saved. It skips empty paths.
func checkWritable(paths ...string) error {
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

// save writes all of the files or none, and names them. It skips those with
// empty paths.
func save(c *cli.Console, files ...staged.File) error {
	var wanted []staged.File
	var paths []string
	for _, file := range files {
		if file.Path != "" {
			wanted, paths = append(wanted, file), append(paths, file.Path)
		}
	}
	if err := staged.Write(wanted...); err != nil || len(paths) == 0 {
		return err
	}
	c.Notef("wrote %s", strings.Join(paths, ", "))
	return nil
}

// modelFiles returns the ledger with the given sources added, and then the model that they led
// to. They must be written in that order.
func modelFiles(o *factorFlags, had ledger.Ledger, sources []ledger.Source, save func(io.Writer) error) []staged.File {
	model := staged.File{Path: o.inFolder(modelFile), Write: save}
	if len(sources) == 0 {
		return []staged.File{model}
	}
	write := func(w io.Writer) error { return had.Write(w, sources, ledger.DigestOf(save)) }
	return []staged.File{{Path: o.inFolder(ledger.File), Write: write}, model}
}
