package htfd

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

// A varianceLaw is the exact law of V after a time t from v:
//
//	V = scale·Gamma(pull/scale + Poisson(kept/scale)),
//
// with pull = θ(1 - e^{-κt}), kept = v·e^{-κt} and scale = σ²B(κ,t)/2.
type varianceLaw struct{ pull, kept, scale float64 }

func newVarianceLaw(m *spec.Model, v, t float64) varianceLaw {
	decay := spec.Decay(m.KappaV, t)
	return varianceLaw{m.ThetaV * m.KappaV * decay, v * math.Exp(-m.KappaV*t), m.SigmaV * m.SigmaV * decay / 2}
}

func (l varianceLaw) mean() float64 { return l.pull + l.kept }

// centralMoments come from the cumulants (n-1)!·scaleⁿ⁻¹·(pull + n·kept).
func (l varianceLaw) centralMoments() moments {
	var k moments
	factor := 1.0
	for n := 2; n < len(k); n++ {
		factor *= float64(n-1) * l.scale
		k[n] = factor * (l.pull + float64(n)*l.kept)
	}
	return moments{
		1, 0, k[2], k[3], k[4] + 3*k[2]*k[2], k[5] + 10*k[3]*k[2],
		k[6] + 15*k[4]*k[2] + 10*k[3]*k[3] + 15*k[2]*k[2]*k[2],
	}
}

// meanRoot returns E√V.
func (l varianceLaw) meanRoot() float64 {
	mean := l.mean()
	if mean == 0 {
		return 0
	}
	if mean > 60*l.scale { // The law is narrow: expand the root about the mean.
		sum, coefficient := 0.0, 1.0
		for n, moment := range l.centralMoments() {
			sum += coefficient * moment
			coefficient *= (0.5 - float64(n)) / float64(n+1) / mean
		}
		return math.Sqrt(mean) * sum
	}
	// E√Gamma(a) = Γ(a+½)/Γ(a) = a·ratio(a), which also holds at a = 0.
	shape, events := l.pull/l.scale, l.kept/l.scale
	ratio := math.Gamma(shape+0.5) / math.Gamma(shape+1)
	sum, poisson := 0.0, math.Exp(-events)
	for j := 0.0; j < events+2 || poisson > 1e-12; j++ {
		sum += poisson * (shape + j) * ratio
		ratio *= (shape + j + 0.5) / (shape + j + 1)
		poisson *= events / (j + 1)
	}
	return math.Sqrt(l.scale) * sum
}
