package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/binomial"
	"hhwdesk/pricer/internal/simd"
	"hhwdesk/pricer/internal/spec"
)

const (
	blockPairs = simd.Pairs
	blockPaths = simd.Paths
)

type (
	column      = simd.Column
	shortColumn = simd.Short
	words       = simd.Words
)

// zeros is never written to.
var zeros column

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
	factor   [rateFactors]column          // X.
	node     [binomial.Factors]simd.Nodes // HMC's place on its trees.

	paid      column // The cash dividends so far, each times exp(∫(q - r) dt)/S₀.
	remainder remainder

	stepVariance column // ∫V dt over the last step.
	stepRoot     column // The mean of √V over the last step.

	nextVariance column // AMC's working space.

	draws
	random stream // Last, so that the columns start on cache lines.
}

// The draws are the random inputs of one step.
type draws struct {
	uniform, choice words
	jump            [binomial.Factors]words // HMC jumps up if the word is small enough.
	varianceNoise   column                  // AMC's stand-in for ΔW_v/√h.
	rateNoise       [rateFactors]column
	areaNoise       [rateFactors]column // The part of ∫X that ΔW leaves open.
	spotNoise       column
}

// start puts every path at today.
func (b *block) start(m *spec.Model) {
	b.position, b.factor = position{}, [rateFactors]column{}
	clear(b.node[:])
	clear(b.paid[:])
	b.variance.Fill(m.V0)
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
	b.variance.Fill(m.ThetaV + (v-m.ThetaV)*math.Exp(-m.KappaV*h))
	b.stepVariance.Fill(total)
	b.stepRoot.Fill(math.Sqrt(total / h))
}

// diffuse ends a step with the spot's convexity and its own noise,
//
//	y += -I/2 + √((1 - a ρ_sv²) I - (L_sr² + L_sq²) s̄² h) Z,
//
// where I is stepVariance, s̄ is stepRoot and a is the share of V's noise that the spot already has.
func (b *block) diffuse(l *loadings, h, added float64) {
	(&simd.Diffuse{
		LogSpot: &b.logSpot, StepVariance: &b.stepVariance, StepRoot: &b.stepRoot, Noise: &b.spotNoise,
		Drift: -0.5, Free: 1 - added*square(l.spotOnVariance), Taken: l.taken() * h,
	}).Run()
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

// free is the share of the spot's variance that V's noise leaves, and taken is what the rates take of that.
func (l *loadings) free() float64  { return 1 - square(l.spotOnVariance) }
func (l *loadings) taken() float64 { return square(l.spotOn[rate]) + square(l.spotOn[yield]) }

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
