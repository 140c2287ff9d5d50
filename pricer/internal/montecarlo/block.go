package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/binomial"
	"hhwdesk/pricer/internal/spec"
)

// A block is small enough that one step's columns stay in the first-level cache.
const (
	blockPairs = 256
	blockPaths = 2 * blockPairs
)

// A column holds one number for each path of a block.
type column [blockPaths]float64

func (c *column) fill(x float64) {
	for i := range c {
		c[i] = x
	}
}

// The two Hull-White factors.
const (
	rate = iota
	yield
	rateFactors
)

// rateSign is each factor's sign in the spot's drift.
var rateSign = [rateFactors]float64{rate: 1, yield: -1}

// A position is what payoffs need of the paths at one time. It leaves out the
// part that all paths share, which is a shift.
type position struct {
	logSpot column              // ln(S/S₀) less shift.growth.
	accrued [rateFactors]column // σ∫X dt.
}

// A shift is ∫φ dt = -ln P(t) + σ²/2 ∫B(κ,s)² ds from today, for each factor.
type shift [rateFactors]float64

func shiftAt(m *spec.Model, t float64) (s shift) {
	for f, factor := range factorsOf(m) {
		convexity := factor.sigma * factor.sigma / 2 * spec.DecayProductIntegral(factor.kappa, factor.kappa, t)
		s[f] = convexity - factor.curve.LogDiscount(t)
	}
	return s
}

func (s shift) growth() float64 { return s[rate] - s[yield] }

// A rateFactor is the parameters of one Hull-White factor.
type rateFactor struct {
	curve        spec.Curve
	kappa, sigma float64
	quanto       float64 // X has the extra drift -quanto·√V.
}

func factorsOf(m *spec.Model) [rateFactors]rateFactor {
	foreign := rateFactor{curve: m.Dividend, kappa: m.KappaQ, sigma: m.SigmaQ}
	if m.FX {
		foreign.quanto = m.RhoSQ
	}
	return [...]rateFactor{rate: {curve: m.Rate, kappa: m.KappaR, sigma: m.SigmaR}, yield: foreign}
}

// A block is the state of blockPaths paths between two steps.
type block struct {
	position
	variance column
	factor   [rateFactors]column                 // X.
	node     [binomial.Factors][blockPaths]int32 // HMC's place on its trees.

	paid      column // The cash dividends so far, each times exp(∫(q - r) dt)/S₀.
	remainder remainder

	stepVariance column // ∫V dt over the last step.
	stepRoot     column // The mean of √V over the last step.

	random stream
	draws
}

// The draws are the random inputs of one step.
type draws struct {
	uniform, choice words
	jump            [binomial.Factors][blockPaths]uint8 // HMC's Down or Up.
	varianceNoise   column                              // AMC's stand-in for ΔW_v/√h.
	rateNoise       [rateFactors]column
	areaNoise       [rateFactors]column // The part of ∫X that ΔW leaves open.
	spotNoise       column
}

// start puts every path at today.
func (b *block) start(m *spec.Model) {
	b.position, b.factor = position{}, [rateFactors]column{}
	clear(b.node[:])
	clear(b.paid[:])
	b.variance.fill(m.V0)
}

// A stepper takes a block from time n of its timeline to time n+1. Many threads
// share one stepper, so it keeps no state.
type stepper interface {
	advance(b *block, n int)
}

// followMean is the variance's step when it has no volatility.
func (b *block) followMean(m *spec.Model, from, to float64) {
	h, v := to-from, b.variance[0]
	total := positive(m.ThetaV*h + (v-m.ThetaV)*spec.Decay(m.KappaV, h))
	b.variance.fill(m.ThetaV + (v-m.ThetaV)*math.Exp(-m.KappaV*h))
	b.stepVariance.fill(total)
	b.stepRoot.fill(math.Sqrt(total / h))
}

// diffuse ends a step with the spot's convexity and its own noise,
//
//	y += -I/2 + √((1 - ρ_sv²) I - (L_sr² + L_sq²) s̄² h) Z,
//
// where I is stepVariance and s̄ is stepRoot.
func (b *block) diffuse(l *loadings, h float64) {
	free := 1 - l.spotOnVariance*l.spotOnVariance
	taken := (l.spotOn[rate]*l.spotOn[rate] + l.spotOn[yield]*l.spotOn[yield]) * h
	for i := range blockPaths {
		total, root := b.stepVariance[i], b.stepRoot[i]
		b.logSpot[i] += math.Sqrt(positive(free*total-taken*root*root))*b.spotNoise[i] - total/2
	}
}

// The loadings are the Cholesky factor of the correlations, in the order
// variance, rate, yield, spot.
type loadings struct {
	onVariance, onRate, own [rateFactors]float64 // The rows of the two factors.
	spotOnVariance          float64
	spotOn                  [rateFactors]float64
}

func loadingsOf(m *spec.Model) loadings {
	l := loadings{onVariance: [...]float64{m.RhoVR, m.RhoVQ}, spotOnVariance: m.RhoSV}
	l.own[rate] = math.Sqrt(positive(1 - m.RhoVR*m.RhoVR))
	l.onRate[yield] = overPivot(m.RhoRQ-m.RhoVR*m.RhoVQ, l.own[rate])
	l.own[yield] = math.Sqrt(positive(1 - m.RhoVQ*m.RhoVQ - l.onRate[yield]*l.onRate[yield]))
	l.spotOn[rate] = overPivot(m.RhoSR-m.RhoSV*m.RhoVR, l.own[rate])
	l.spotOn[yield] = overPivot(m.RhoSQ-m.RhoSV*m.RhoVQ-l.spotOn[rate]*l.onRate[yield], l.own[yield])
	return l
}

// overPivot divides, and gives a singular matrix's zero pivot a zero column.
func overPivot(x, pivot float64) float64 {
	if pivot < 1e-5 {
		return 0
	}
	return x / pivot
}

func positive(x float64) float64 { return max(x, 0) }

func square(x float64) float64 { return x * x }

// indicator returns 1 if the condition holds. It compiles without a branch.
func indicator(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
