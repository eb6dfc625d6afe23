package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
)

// findings describe a point, in scaled units.
type findings struct {
	objective, divergence float64
	kktNorms              [2]float64

	// Two measures of the KKT conditions that do not depend on any scale.
	slack     float64 // Σ|z·g| over the sum of X, for complementarity
	violation float64 // the largest −g as a fraction of g's positive part
}

// inspect measures z, and leaves its gains in p.probe.
func (p *problem[T]) inspect(z factor.Pair[T]) findings {
	f := findings{divergence: p.Divergence(z, p.probe)}
	f.objective = f.divergence + p.penalty(z)
	for _, i := range bothSides() {
		side := &p.sides[i]
		p.updateCost(i, z)
		s := p.at(i, z[i])
		s.Gain = p.probe[i]
		totals := p.sweeper.Run(p.set.Residual, s)
		for l, squares := range z[i].Squares {
			if squares > 0 && !side.fixed[l] {
				f.kktNorms[i] += totals.Sums[0][l] / squares
			}
		}
		f.kktNorms[i] = math.Sqrt(f.kktNorms[i])
		f.slack = max(f.slack, side.sumFree(totals.Sums[1])/p.Total)
		f.violation = max(f.violation, side.maxFree(totals.Peaks))
	}
	return f
}

func (p *problem[T]) unscaledQuality(f findings) Quality {
	return Quality{
		Objective:     p.unscaledObjective(f.objective),
		Divergence:    p.unscaledObjective(f.divergence),
		RelativeError: f.divergence / p.baseline,
		KKTW:          math.Ldexp(f.kktNorms[sideW], 2*p.Exponent-p.sides[sideW].exponent),
		KKTH:          math.Ldexp(f.kktNorms[sideH], 2*p.Exponent-p.sides[sideH].exponent),
	}
}
