package jmme

import (
	"testing"

	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/posed"
)

func TestOnlyTwoPenaltiesAreBalanced(t *testing.T) {
	for penalty, want := range map[[2]float64]bool{{0, 0}: false, {1, 0}: false, {0, 1}: false, {1, 1}: true} {
		spec := problem.Spec[float64]{Rank: 2, Penalty: [2]problem.Penalty{{L1: penalty[0]}, {L2: penalty[1]}}}
		p, _ := posed.Problem(t, dataset.Uniform(dataset.Rand(1), 5, 4), pass.Spec{}, spec)
		if got := newBalancer(p) != nil; got != want {
			t.Errorf("with the weights %v, it balances: %v", penalty, got)
		}
	}
}
