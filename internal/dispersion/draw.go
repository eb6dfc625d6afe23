package dispersion

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Draw returns a count with the variance mean + a·mean². That is a Poisson draw whose own mean
// has a Gamma distribution.
func Draw(rng *rand.Rand, mean, a float64) float64 {
	if a > least {
		mean *= a * gamma(rng, 1/a)
	}
	return poisson(rng, mean)
}

// gamma draws with the given shape and a scale of 1, by Marsaglia and Tsang's method.
func gamma(rng *rand.Rand, shape float64) float64 {
	if shape < 1 {
		return gamma(rng, shape+1) * math.Pow(rng.Float64(), 1/shape)
	}
	d := shape - 1.0/3
	for {
		x := rng.NormFloat64()
		t := x / math.Sqrt(9*d)
		if v := (1 + t) * (1 + t) * (1 + t); t > -1 && math.Log(rng.Float64()) < x*x/2+d*(1-v+3*math.Log1p(t)) {
			return d * v
		}
	}
}

// poisson draws a count. Large means take Hörmann's transformed rejection, PTRS.
func poisson(rng *rand.Rand, mean float64) (count float64) {
	if mean < 10 {
		for p, least := rng.Float64(), math.Exp(-mean); p > least; p *= rng.Float64() {
			count++
		}
		return count
	}
	if mean > 1e10 { // where the test below would cancel, and the skew is gone
		return math.Round(mean + math.Sqrt(mean)*rng.NormFloat64())
	}
	b := 0.931 + 2.53*math.Sqrt(mean)
	a, scale, sure := 0.02483*b-0.059, 1.1239+1.1328/(b-3.4), 0.9277-3.6224/(b-2)
	for {
		u, v := rng.Float64()-0.5, rng.Float64()
		edge := 0.5 - math.Abs(u)
		count = math.Floor((2*a/edge+b)*u + mean + 0.43)
		if edge >= 0.07 && v <= sure {
			return count
		}
		if count < 0 || edge < 0.013 && v > edge {
			continue
		}
		logFactorial, _ := math.Lgamma(count + 1)
		if math.Log(v*scale/(a/(edge*edge)+b)) <= count*math.Log(mean)-mean-logFactorial {
			return count
		}
	}
}

// Middle95 sorts the draws, and returns the bounds that a further one falls between 95 times in 100.
func Middle95(draws []float64) (lower, upper float64) {
	slices.Sort(draws)
	count := float64(len(draws))
	quantile := func(p float64) float64 {
		whole, part := math.Modf(max(0, min(count-1, p*(count+1)-1)))
		return draws[int(whole)]*(1-part) + draws[min(int(whole)+1, len(draws)-1)]*part
	}
	return quantile(0.025), quantile(0.975)
}
