package update

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"io/fs"
	"os"
	"slices"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/checkpoint"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
)

// A stopped run goes on from its checkpoint, if a digest shows that it is the very same run.

// CheckpointFile is the name of that, in the folder of results.
const CheckpointFile = "checkpoint.klnmf"

func (r *run) path() string { return r.Output.InFolder(CheckpointFile) }

func (r *run) save() error {
	return staged.Write(r.Output.Folder, staged.File{Path: r.path(), Write: r.Save})
}

// begin takes up the learner that this very run left, or else makes one.
func (r *run) begin() error {
	digest := r.digestRun(true)
	left, err := r.loadCheckpoint(digest)
	switch {
	case err == nil:
		r.Checkpoint = *left
		r.Run = digest
		r.console.Notef("going on from %s, after %s and %s", r.path(),
			cli.PluralOf(int(r.Pass), "pass", "passes"), cli.PluralOf(int(r.Batch), "batch", "batches"))
		return nil
	case errors.Is(err, fs.ErrNotExist):
	case r.Earlier != nil && r.Earlier.inPlace: // one kill must not stop every later update
		r.console.Warnf("dropping %s, as %v; give that run's files again, unless the model has had them", r.path(), err)
	default:
		return fmt.Errorf("%s: %w; delete it to start afresh, or choose another -out", r.path(), err)
	}
	r.Run = digest
	r.Learner, err = r.newLearner()
	return r.explain(err)
}

func (r *run) loadCheckpoint(digest ledger.Digest) (*checkpoint.Checkpoint, error) {
	file, err := os.Open(r.path())
	if err != nil {
		return nil, err
	}
	defer file.Close()
	left, err := checkpoint.Load(bufio.NewReader(file))
	if err == nil && left.Run != digest && !r.hadDigest(left.Run) {
		return nil, errors.New("it is from a run with other data or settings")
	}
	return left, err
}

// digestSettings begins the digest of a run.
func (r *run) digestSettings() hash.Hash {
	o, hash := &r.Options, sha256.New()
	fmt.Fprintln(hash, r.data.Cols, r.start.Rank, o.L1W, o.L2W, o.Shrink, o.Missing, o.Seed, o.FixH, r.data.Spool.Gaps)
	if h0, ok := o.H0.(*mat.Dense[float64]); ok {
		for piece := range slices.Chunk(h0.Data(), 1<<13) { // as Write makes a copy
			binary.Write(hash, binary.LittleEndian, piece)
		}
	}
	return hash
}

// digestRun covers all that bears on learning, with or without the weights of the earlier model.
func (r *run) digestRun(withWeights bool) ledger.Digest {
	hash := r.digestSettings()
	fmt.Fprintln(hash, r.digest, r.HalfLife)
	if r.widened != nil {
		opts := r.widened.Options()
		opts.Updated = false // so that a model has one digest, whether or not its file states that
		if !withWeights {
			opts.Weights = nil
		}
		model, _ := r.widened.WithOptions(opts) // which are its own, and sound
		fmt.Fprintln(hash, ledger.DigestOf(model.Save))
	}
	if r.fresh != r.data.Spool {
		r.fresh.DigestLayout(hash)
	}
	return ledger.Digest(hash.Sum(nil))
}

// hadDigest reports whether an earlier release gave this run that digest. One updated a model without
// its weights, and the one before it left out the layout and the labels.
func (r *run) hadDigest(d ledger.Digest) bool {
	if r.widened != nil && r.digestRun(false) == d {
		return true
	}
	hash := r.digestSettings()
	return r.HalfLife == 0 && r.data.Spool.Digest(hash) == nil && ledger.Digest(hash.Sum(nil)) == d
}
