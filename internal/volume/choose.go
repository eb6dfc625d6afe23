package volume

// MostTrials is how many weights [ChooseWeight] may try.
const MostTrials = 7

// Budget returns by how much the volume may raise the divergence: what one more component would lower it
// by. That is little where the residual is noise, which a smaller volume could only fit worse. It is much
// where the residual is structure, as in real scenes, whose plain fit spreads the components to explain that.
//
// Baseline is the divergence of the rows' means. A share of it gives an exact fit some budget too.
func Budget(atRank, oneAbove, baseline float64) float64 {
	const leastShare = 1e-4
	return max(atRank-oneAbove, leastShare*baseline)
}

// ChooseWeight halves the weight until the divergence is within the budget above that of a plain fit, and
// returns both. Fit gives the divergence for any weight. If none will do, the weight is 0.
func ChooseWeight(plain, budget float64, fit func(weight float64) (float64, error)) (weight, divergence float64, err error) {
	weight = 2 * budget
	for range MostTrials {
		if divergence, err = fit(weight); err != nil || divergence <= plain+budget {
			return weight, divergence, err
		}
		weight /= 2
	}
	return 0, plain, nil
}
