package update

import (
	"cmp"
	"context"
	"crypto/sha256"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
)

// An Earlier is a model, and the list of the files that it has had.
type Earlier struct {
	Model *klnmf.Model[float64]

	ledger  ledger.Ledger
	inPlace bool // the result will replace the model
}

// Open reads the model at path and its list as one thing, for a result that goes to the given folder.
//
// The list knows its model by a digest, which is taken of the very bytes that are loaded. So another
// update that lands meanwhile cannot pair this model with a later list. It also makes it safe to look
// for the list wherever a link may have left it.
func Open(path string, out *output.Flags) (*Earlier, error) {
	path, hash := input.ModelPath(path), sha256.New()
	model, err := input.CopyModel(hash, path)
	if err != nil {
		return nil, err
	}
	target, _ := filepath.EvalSymlinks(path)
	list, err := ledger.Read(ledger.Digest(hash.Sum(nil)), out.Folder, filepath.Dir(path), filepath.Dir(cmp.Or(target, path)))
	return &Earlier{model, list, staged.SameFile(path, out.InFolder(input.ModelFile))}, err
}

// leaveOutFilesHad keeps an update in place from learning a file twice. Any other update only warns.
func (r *run) leaveOutFilesHad(ctx context.Context) {
	var had []int
	var names []string
	for k, file := range r.data.Sources {
		repeats := slices.ContainsFunc(r.data.Sources[:k], func(s ledger.Source) bool { return s.Rows == file.Rows })
		if repeats || r.Earlier.ledger.Has(file) || r.wasWholeUpdate(ctx, r.Paths[k]) {
			had, names = append(had, k), append(names, file.Name)
		}
	}
	switch files := strings.Join(names, ", "); {
	case had == nil:
	case r.Earlier.inPlace:
		r.console.Warnf("the model has had these very rows, so it learns nothing from them: %s; delete %s to give them again",
			files, r.Output.InFolder(ledger.File))
		r.fresh = r.data.Without(had)
	default:
		r.console.Warnf("the model has had these very rows, so they now count twice: %s", files)
	}
}

// wasWholeUpdate looks among the oldest kind of line, which has the digest of a stack. It may be of all
// the data, or of this file alone.
func (r *run) wasWholeUpdate(ctx context.Context, path string) bool {
	list := r.Earlier.ledger
	if list.HasRows(r.digest) {
		return true
	}
	if len(r.Paths) == 1 || !list.HasWholeUpdates() || !cli.IsRereadable(path) {
		return false
	}
	quiet := cli.NewConsole(nil, io.Discard, io.Discard)
	alone, err := input.ReadStack[float64](ctx, quiet, []string{path}, r.Input, r.Output.Folder)
	if err != nil {
		return false
	}
	defer alone.Close()
	digest, err := alone.Digest()
	return err == nil && list.HasRows(digest)
}

// widenData puts the data's columns after the model's. If the two have the same labels, the data's order stands.
func (r *run) widenData() error {
	columns := input.ColumnsOf(r.Earlier.Model, "the model")
	match, err := r.data.Meet(r.console, columns, align.AddUnknown)
	if err != nil || match.ByPosition {
		return err
	}
	r.change = ColumnChange{New: len(match.Unknown), Absent: len(match.Absent())}
	r.console.Notef("%v, added %d, and kept %d that the data lacks", match, r.change.New, r.change.Absent)
	if r.change != (ColumnChange{}) {
		r.data.Widen(columns, match, r.Options.Missing)
	}
	return nil
}

// widenModel gives the earlier model the data's columns, and drops its W.
func (r *run) widenModel() (err error) {
	r.widened, err = r.Earlier.Model.WithRows(nil, nil)
	if err != nil || r.data.ColLabels == nil || r.widened.Options().ColLabels == nil {
		return err
	}
	// Once entries may be missing, the evidence must say that the old rows observed the old columns alone.
	underNewRows, err := input.WithMissing(r.widened, r.Options.Missing)
	if err == nil {
		r.widened, err = r.widened.WithEvidence(underNewRows.Evidence())
	}
	if err == nil {
		r.widened, err = r.widened.WithColumns(r.data.ColLabels)
	}
	return err
}
