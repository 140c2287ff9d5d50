package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

// Alfonsi's variable Y takes the values ±outerY and ±innerY, and has a normal's
// first seven moments.
const (
	outerY     = 2.3344142183389773 // √(3 + √6)
	innerY     = 0.7419637843027259 // √(3 - √6)
	outerWords = 197035296          // 2³² times the probability (√6 - 2)/(4√6) of each outer value.
)

var pointsY = [4]float64{-outerY, -innerY, innerY, outerY}

// A varianceStep is Alfonsi's third-order step of dV = (a - κV) dt + σ√V dW
// (Math. Comp. 79, 2010). With b = a - σ²/4, c = σ√(|b|/2), τ = (e^{κh} - 1)/κ
// and a random sign ε, it applies the maps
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
	// What is added before and after the noise, for each ε and order. Entries
	// i and 5-i have one order and opposite signs.
	before, after [8]float64
}

func newVarianceStep(m *spec.Model, h float64) varianceStep {
	psi, a := spec.Decay(m.KappaV, h), m.KappaV*m.ThetaV
	b := a - m.SigmaV*m.SigmaV/4
	c := m.SigmaV * math.Sqrt(math.Abs(b)/2)
	s := varianceStep{
		decay: math.Exp(-m.KappaV * h), inflow: a * psi,
		spread: m.SigmaV * m.SigmaV * psi, noise: m.SigmaV * math.Sqrt(psi) / 2,
	}
	reach := m.SigmaV * outerY / 2
	switch {
	case b >= c:
		s.threshold = psi * c
	case b >= 0:
		s.threshold = psi * square(math.Sqrt(c-b)+reach)
	default:
		s.threshold = psi * (square(math.Sqrt(c)+reach) - b)
	}
	for i := range 6 {
		order, corrector := i, -c*psi
		if i >= 3 {
			order, corrector = 5-i, c*psi
		}
		s.before[i] = [3]float64{0, 0, corrector}[order]
		if b < 0 {
			s.before[i] = b*psi + [3]float64{0, corrector, corrector}[order]
		}
		s.after[i] = b*psi + corrector - s.before[i]
	}
	return s
}

// pointY returns Y for a uniform word.
func pointY(word uint32) float64 {
	return pointsY[(indicator(word >= outerWords)+int(word>>31)+indicator(^word < outerWords))&3]
}

// above returns the next variance from a decayed one at or above the threshold.
func (s *varianceStep) above(decayed, y float64, choice uint32) float64 {
	i := uint64(choice) * 6 >> 32 & 7
	return positive(square(math.Sqrt(positive(decayed+s.before[i]))+s.noise*y) + s.after[i])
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

// apply writes each path's next variance. The few paths below the threshold are
// listed in the first loop, which has no branch, and redone in the second.
func (s *varianceStep) apply(b *block, exact bool, next *column) {
	var low [blockPaths]uint16
	count := 0
	for i := range blockPaths {
		decayed, y := b.variance[i]*s.decay, pointY(b.uniform[i])
		b.varianceNoise[i], next[i] = y, s.above(decayed, y, b.choice[i])
		low[uint(count)%blockPaths] = uint16(i)
		count += indicator(decayed < s.threshold)
	}
	for _, i := range low[:count] {
		decayed, u := b.variance[i]*s.decay, uniform(b.uniform[i])
		if exact {
			next[i] = s.exact(decayed, u, &b.random)
			continue
		}
		lower, gap, probUp := s.twoPoints(decayed)
		next[i] = lower + gap*float64(indicator(u > 1-probUp))
	}
}
