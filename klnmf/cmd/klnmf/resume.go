package main

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"io/fs"
	"os"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/checkpoint"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
)

// A stopped online run goes on from its checkpoint, if a digest shows that it is the very same run.

// digestSettings begins the digest of a run.
func (r *onlineRun) digestSettings() hash.Hash {
	o, hash := &r.job.opts, sha256.New()
	fmt.Fprintln(hash, r.data.Cols, r.job.rank, o.L1W, o.L2W, o.Shrink, o.Missing, o.Seed, o.FixH, r.data.rows.Gaps)
	if h0, ok := o.H0.(*mat.Dense[float64]); ok {
		binary.Write(hash, binary.LittleEndian, h0.Data())
	}
	return hash
}

// digestRun returns that of a run which goes on from the given model, or from nil.
func (r *onlineRun) digestRun(earlier *klnmf.Model[float64]) ledger.Digest {
	hash := r.digestSettings()
	fmt.Fprintln(hash, r.rows, r.halfLife)
	if earlier != nil {
		fmt.Fprintln(hash, ledger.DigestOf(earlier.Save))
	}
	if r.fresh != r.data.rows {
		r.fresh.DigestLayout(hash)
	}
	return ledger.Digest(hash.Sum(nil))
}

// hadDigest reports whether an earlier release gave this run that digest.
func (r *onlineRun) hadDigest(d ledger.Digest) bool {
	if r.earlier != nil { // b17c569 updated a model without its weights
		opts := r.earlier.Options()
		opts.Weights = nil
		if plain, err := r.earlier.WithOptions(opts); err == nil && r.digestRun(plain) == d {
			return true
		}
	}
	hash := r.digestSettings() // b02853d left out the layout and the labels
	return r.halfLife == 0 && r.data.rows.Digest(hash) == nil && ledger.Digest(hash.Sum(nil)) == d
}

// begin takes up the learner that this very run left, or else makes one.
func (r *onlineRun) begin(c *cli.Console) error {
	run := r.digestRun(r.earlier)
	left, err := r.loadCheckpoint(run)
	switch {
	case err == nil:
		left.Run, r.Checkpoint = run, left
		c.Notef("going on from %s, after %s and %s", r.path(), cli.PluralOf(int(r.Pass), "pass", "passes"), cli.PluralOf(int(r.Batch), "batch", "batches"))
		return nil
	case errors.Is(err, fs.ErrNotExist):
	case r.inPlace: // one kill must not stop every later update
		c.Warnf("dropping %s, as %v; give that run's files again, unless the model has had them", r.path(), err)
	default:
		return fmt.Errorf("%s: %w; delete it to start afresh, or choose another -out", r.path(), err)
	}
	learner, err := r.newLearner()
	r.Checkpoint = &checkpoint.Checkpoint{Position: checkpoint.Position{Run: run}, Learner: learner}
	return explainFit(err, r.data.input, "-rank")
}

func (r *onlineRun) loadCheckpoint(run ledger.Digest) (*checkpoint.Checkpoint, error) {
	file, err := os.Open(r.path())
	if err != nil {
		return nil, err
	}
	defer file.Close()
	left, err := checkpoint.Load(bufio.NewReader(file))
	if err == nil && left.Run != run && !r.hadDigest(left.Run) {
		return nil, errors.New("it is from a run with other data or settings")
	}
	return left, err
}

func (r *onlineRun) save() error { return staged.Write(staged.File{Path: r.path(), Write: r.Save}) }
