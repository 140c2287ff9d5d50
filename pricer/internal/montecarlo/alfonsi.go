package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/simd"
	"hhwdesk/pricer/internal/spec"
)

// A varianceStep is Alfonsi's third-order step of dV = (a - κV) dt + σ√V dW
// (Math. Comp. 79, 2010). With b = a - σ²/4, c = σ√(|b|/2), τ = (e^{κh} - 1)/κ,
// a random sign ε and a variable Y with a normal's first seven moments,
// it applies the maps
//
//	x + bτ,   (√x + σ√τ Y/2)²,   x + εcτ
//
// in a random order and multiplies by e^{-κh}. Below a threshold, where they
// could go negative, it draws from two points with the exact first three moments.
// Everything is held multiplied by e^{-κh}, so that a long step cannot overflow.
type varianceStep struct {
	decay     float64 // e^{-κh}
	inflow    float64 // aψ, with ψ = B(κ,h).
	spread    float64 // σ²ψ
	threshold float64 // For v·decay.
	noise     float64 // σ√ψ/2
	corrector float64 // cψ
	// bψ is added before the noise or after it. So is the corrector, which is
	// before it in the share early of the orders.
	before, after, early float64
}

func newVarianceStep(m *spec.Model, h float64) varianceStep {
	psi, a := spec.Decay(m.KappaV, h), m.KappaV*m.ThetaV
	b := a - m.SigmaV*m.SigmaV/4
	c := m.SigmaV * math.Sqrt(math.Abs(b)/2)
	s := varianceStep{
		decay: math.Exp(-m.KappaV * h), inflow: a * psi,
		spread: m.SigmaV * m.SigmaV * psi, noise: m.SigmaV * math.Sqrt(psi) / 2,
	}
	const largestY = 2.3344142183389773 // √(3 + √6)
	reach := m.SigmaV * largestY / 2
	switch {
	case b >= c:
		s.threshold = psi * c
	case b >= 0:
		s.threshold = psi * square(math.Sqrt(c-b)+reach)
	default:
		s.threshold = psi * (square(math.Sqrt(c)+reach) - b)
	}
	s.corrector, s.after, s.early = c*psi, b*psi, 1./3
	if b < 0 {
		s.before, s.after, s.early = b*psi, 0, 2./3
	}
	return s
}

// twoPoints returns the law below the threshold: low, or low+gap with probability probUp.
func (s *varianceStep) twoPoints(decayed float64) (low, gap, probUp float64) {
	mean := decayed + s.inflow
	variance := s.spread * (decayed + s.inflow/2)
	if variance == 0 {
		return mean, 0, 0
	}
	skew := s.spread * (3*decayed + s.inflow) / (2*decayed + s.inflow)
	gap = math.Sqrt(skew*skew + 4*variance)
	drop := 2 * variance / (skew + gap)
	return positive(mean - drop), gap, drop / gap
}

// exact draws from the true law, a Poisson mixture of gammas.
func (s *varianceStep) exact(decayed, u float64, random *stream) float64 {
	scale := s.spread / 2
	return scale * random.gamma(s.inflow/scale+poisson(decayed/scale, u))
}

// apply writes each path's next variance, then redoes the few below the threshold.
func (s *varianceStep) apply(b *block, exact bool) {
	var below [1]simd.Sum
	(&simd.Alfonsi{
		Variance: &b.variance, Uniform: &b.uniform, Choice: &b.choice, Y: &b.varianceNoise, Next: &b.nextVariance,
		Decay: s.decay, Noise: s.noise, Before: s.before, After: s.after, Corrector: s.corrector, Early: s.early * 0x1p31,
		Threshold: s.threshold, Sums: below[:],
	}).Run()
	if below[0].Total() > 0 {
		s.redoNearZero(b, exact)
	}
}

// redoNearZero lists the paths in a loop of its own, which has no branch.
func (s *varianceStep) redoNearZero(b *block, exact bool) {
	var low [blockPaths]uint16
	count := 0
	for i, v := range &b.variance {
		low[uint(count)%blockPaths] = uint16(i)
		count += indicator(v*s.decay < s.threshold)
	}
	for _, i := range low[:count] {
		decayed, u := b.variance[i]*s.decay, uniform(b.uniform[i])
		if exact {
			b.nextVariance[i] = s.exact(decayed, u, &b.random)
			continue
		}
		lower, gap, probUp := s.twoPoints(decayed)
		b.nextVariance[i] = lower + gap*float64(indicator(u > 1-probUp))
	}
}
