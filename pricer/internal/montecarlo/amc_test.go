package montecarlo

import (
	"math"
	"testing"

	"hhwdesk/pricer/internal/spec"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}

// choiceWord returns a word that picks the ith of Alfonsi's six signs and orders.
func choiceWord(i int) uint32 { return uint32((float64(i) + 0.5) / 6 * 0x1p32) }

// above returns the next variance for the given words.
func (s varianceStep) above(v float64, uniform, choice uint32) float64 {
	b := new(block)
	b.variance.Fill(v)
	b.uniform[0], b.choice[0] = uniform, choice
	s.apply(b, false)
	return b.nextVariance[0]
}

// The moments are the square-root process's exact ones. The outcomes, for
// the largest Y and ε = -1 or else the two points, were worked in 70 digits.
func TestVarianceStepHasThreeExactMoments(t *testing.T) {
	outerProb := (math.Sqrt(6) - 2) / (4 * math.Sqrt(6))
	outerWords := uint32(math.Round(outerProb * 0x1p32))
	wordsY := []uint32{-outerWords, ^outerWords, outerWords, outerWords - 1} // Either side of each outer value's edge.
	for _, c := range []struct {
		kappa, theta, sigma, h, v, threshold float64
		moments, outcomes                    []float64
	}{
		{2, 0.1, 0.3, 0.25, 0.1, 0.02898902295, []float64{0.1, 0.01142227126, 0.001461371854}, []float64{0.1786138739, 0.1786138739, 0.1665787758}},
		{2, 0.1, 0.3, 0.25, 0.01, 0.02898902295, []float64{0.04541224063, 0.002518005421, 0.0001647600911}, []float64{0.03177825731, 0.07883855571}},
		{2, 0.1, 0.7, 0.1, 0.2, 0.1249939826, []float64{0.1818730753, 0.04075245728, 0.01070571542}, []float64{0.4178568640, 0.4178568640, 0.4101146728}},
		{0.5, 0.04, 1, 0.1, 0.4, 0.3374566090, []float64{0.3824425928, 0.1834710847, 0.1040670134}, []float64{0.8941296113, 0.8734901179, 0.8734901179}},
		{0.5, 0.04, 1, 0.1, 0.04, 0.3374566090, []float64{0.04, 0.005406503279, 0.001073076293}, []float64{0.01731255446, 0.2077801616}},
		{0, 0.04, 0.5, 0.1, 0.1, 0.08384942063, []float64{0.1, 0.0125, 0.00184375}, []float64{0.2319848185, 0.2265254067, 0.2265254067}},
	} {
		s := newVarianceStep(&spec.Model{KappaV: c.kappa, ThetaV: c.theta, SigmaV: c.sigma}, c.h)
		near(t, "threshold", s.threshold/s.decay, c.threshold, 1e-9*c.threshold)
		low, gap, probUp := s.twoPoints(c.v * s.decay)
		values, probs := []float64{low, low + gap}, []float64{1 - probUp, probUp}
		if c.v >= c.threshold {
			values, probs = nil, nil
			for y, p := range []float64{outerProb, 0.5 - outerProb, 0.5 - outerProb, outerProb} {
				for i := range 6 {
					values, probs = append(values, s.above(c.v, wordsY[y], choiceWord(i))), append(probs, p/6)
				}
			}
		}
		for i, want := range c.outcomes {
			near(t, "outcome", values[i], want, 1e-9*want)
		}
		for power, want := range c.moments {
			moment := 0.0
			for i, v := range values {
				moment += probs[i] * math.Pow(v, float64(power+1))
			}
			near(t, "moment", moment, want, 1e-9*want)
		}
	}
}

func TestExactDrawHasTheProcessMoments(t *testing.T) {
	const draws = 200_000
	s := newVarianceStep(&spec.Model{KappaV: 0.5, ThetaV: 0.04, SigmaV: 1}, 0.1)
	var random stream
	random.reset(1, pricingPhase, 0)
	var first, second float64
	for i := range draws {
		v := s.exact(0.04*s.decay, (float64(i)+0.5)/draws, &random)
		first, second = first+v/draws, second+v*v/draws
	}
	near(t, "mean", first, 0.04, 4e-4) // Each about four standard errors.
	near(t, "second moment", second, 0.005406503279, 1.4e-4)
}

// The figures were worked independently from the scheme's formulas.
func TestWholeStep(t *testing.T) {
	m := paperModel()
	m.KappaQ, m.SigmaQ, m.FX = 1, 0.2, true
	m.RhoSR, m.RhoSQ, m.RhoVR, m.RhoVQ, m.RhoRQ = 0.3, -0.3, 0.2, -0.1, 0.2
	b := new(block)
	b.start(&m)
	b.factor[rate][0], b.factor[yield][0] = 0.1, -0.2
	b.uniform[0], b.choice[0] = 7<<32/10, choiceWord(3)
	b.rateNoise[rate][0], b.rateNoise[yield][0], b.spotNoise[0] = 0.5, -1, 1.2
	b.areaNoise[rate][0], b.areaNoise[yield][0] = 0.3, -0.4
	newAMC(&m, []float64{0, 0.25, 0.5}).(*amc).move(b, 1)

	from, to := shiftAt(&m, 0.25), shiftAt(&m, 0.5)
	near(t, "variance", b.variance[0], 0.1432081862, 1e-10)
	near(t, "rate factor", b.factor[rate][0], 0.3506856622, 1e-10)
	near(t, "yield factor", b.factor[yield][0], -0.5341029505, 1e-10)
	near(t, "∫r", b.accrued[rate][0]+to[rate]-from[rate], 0.02418764535, 1e-10)
	near(t, "∫q", b.accrued[yield][0]+to[yield]-from[yield], -0.01309869677, 1e-10)
	near(t, "log-spot", b.logSpot[0]+to.growth()-from.growth(), 0.1762247826, 1e-10)
}
