package main

import (
	"slices"

	"github.com/go-nmf/nmf/internal/cluster"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat"
)

// named returns the model with the given names for its components.
func named[T mat.Float](model *klnmf.Model[T], names []string) (*klnmf.Model[T], error) {
	opts := model.Options()
	opts.ComponentNames = names
	return model.WithOptions(opts)
}

// strayed returns the named components that no longer have the shapes that the job's start gave them.
func strayed[T mat.Float](j *fitJob, h *mat.Dense[T]) (components []int) {
	start, ok := j.opts.H0.(*mat.Dense[float64])
	if !ok {
		return nil
	}
	given, cols := start.Dims()
	shape := make([]float64, cols)
	for l, name := range j.names[:min(given, len(j.names))] {
		for k, v := range h.Row(l) {
			shape[k] = float64(v)
		}
		if name != "" && !slices.Contains(j.opts.FixH, l) && !cluster.SameShape(start.Row(l), shape) {
			components = append(components, l)
		}
	}
	return components
}

// tellOfNames says which components of an online fit mean something else than at its start.
func (r *onlineRun) tellOfNames(c *cli.Console, learnt *klnmf.Model[float64]) (_ *klnmf.Model[float64], err error) {
	had, has := r.job.names, learnt.Options().ComponentNames
	if had != nil && has == nil { // the learner is from an older checkpoint, which holds no names
		has = slices.Clone(had)
		for _, l := range strayed(r.job, learnt.H()) {
			has[l] = ""
		}
		learnt, err = named(learnt, has)
	}
	kept := 0
	for l, rebirths := range r.Learner.Rebirths() {
		switch wasNamed := had != nil && had[l] != ""; {
		case wasNamed && has[l] != "":
			kept++
		case wasNamed:
			c.Warnf("component %d no longer has the shape of %q, and loses that name (-fix-h keeps a shape)", l+1, had[l])
		case rebirths > 0 && r.earlier != nil:
			c.Warnf("component %d was merged into another, and its number now stands for something new", l+1)
		}
	}
	if kept > 0 {
		c.Notef("%s", cli.PluralOf(kept, "component keeps its shape and its name", "components keep their shapes and their names"))
	}
	return learnt, err
}
