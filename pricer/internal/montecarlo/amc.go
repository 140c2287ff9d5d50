package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/simd"
	"hhwdesk/pricer/internal/spec"
)

// amcScheme is Alfonsi's variance with exactly simulated rates.
var amcScheme = scheme{
	newStepper: func(m *spec.Model, line *timeline) stepper { return newAMC(m, line.times()) },
	bytes:      func(_ *spec.Model, steps int) float64 { return 512 * float64(steps) },
	steps: func(m *spec.Model, horizon, precision float64) float64 {
		steps := max(32, 16*horizon, 5*m.KappaV*horizon, 2*roughness(m, horizon))
		if varianceMovesRates(m) { // The scheme is then first order.
			return max(steps, 64, 100*horizon) * precision
		}
		return steps * math.Sqrt(precision)
	},
	order: func(m *spec.Model) float64 {
		// The pilot's long steps need not show the full order 2, and a variance
		// that touches zero or moves the rates each costs more.
		return 1.5 - 0.5*float64(indicator(fellerFails(m))+indicator(varianceMovesRates(m)))
	},
	reversion:   func(m *spec.Model) float64 { return m.KappaV * float64(indicator(m.SigmaV > 0)) },
	trustedPull: 1,
	doubt:       func(*spec.Model) string { return "" },
}

// An amc steps on any rising times.
type amc struct {
	model    *spec.Model
	times    []float64
	factors  [rateFactors]rateFactor
	loadings loadings
	// A rate that is correlated with the spot makes prices depend on E√V, which
	// two points overstate when the variance is often near zero.
	exactNearZero bool
	steps         []amcStep
}

type amcStep struct {
	variance varianceStep
	rates    [rateFactors]rateStep
}

// A rateStep is the exact law of A = ∫X dt over a step h, given ΔW:
//
//	A = memory·X + slope·ΔW + rest·G,   X′ = X + ΔW - κA.
type rateStep struct{ memory, slope, rest float64 }

func newAMC(m *spec.Model, times []float64) stepper {
	a := &amc{
		model: m, times: times, factors: factorsOf(m), loadings: loadingsOf(m),
		exactNearZero: fellerFails(m) && !varianceMovesRates(m) && (m.RhoSR != 0 || m.RhoSQ != 0),
		steps:         make([]amcStep, len(times)-1),
	}
	for n := range a.steps {
		h := times[n+1] - times[n]
		a.steps[n].variance = newVarianceStep(m, h)
		for f, factor := range a.factors {
			slope := spec.DecayIntegral(factor.kappa, h) / h
			rest := spec.DecayProductIntegral(factor.kappa, factor.kappa, h) - slope*slope*h
			a.steps[n].rates[f] = rateStep{spec.Decay(factor.kappa, h), slope, math.Sqrt(positive(rest))}
		}
	}
	return a
}

func (a *amc) advance(b *block, n int) {
	if a.model.SigmaV > 0 {
		b.random.uniforms(&b.uniform)
		b.random.uniforms(&b.choice)
	}
	for f, factor := range a.factors {
		if factor.sigma > 0 {
			b.random.normals(&b.rateNoise[f])
			b.random.normals(&b.areaNoise[f])
		}
	}
	b.random.normals(&b.spotNoise)
	a.move(b, n)
}

// move takes step n with the block's draws.
func (a *amc) move(b *block, n int) {
	step, h := &a.steps[n], a.times[n+1]-a.times[n]
	if a.model.SigmaV > 0 {
		a.moveVariance(b, &step.variance, h)
	} else {
		b.followMean(a.model, a.times[n], a.times[n+1])
	}
	if rho := a.model.RhoRQ; rho != 0 {
		own := math.Sqrt(1 - rho*rho)
		for i := range blockPaths {
			b.areaNoise[yield][i] = rho*b.areaNoise[rate][i] + own*b.areaNoise[yield][i]
		}
	}
	for f, factor := range a.factors {
		if factor.sigma > 0 {
			a.moveRate(b, f, step.rates[f], h)
		}
	}
	// V's two ends reveal only the share 2w/h of the variance of ∫√V dW.
	b.diffuse(&a.loadings, h, 2*spec.EndWeight(a.model.KappaV, h)/h)
}

// moveVariance steps V and adds its noise to the spot. With w = tanh(κh/2)/κ,
//
//	∫V dt = w(v + v′) + θ(h - 2w),   ∫√V dW = (1 + κw)(v′ - E v′)/σ.
//
// These weights make both means exact, so no error is divided by a small σ.
func (a *amc) moveVariance(b *block, step *varianceStep, h float64) {
	step.apply(b, a.exactNearZero)
	m := a.model
	weight := spec.EndWeight(m.KappaV, h)
	(&simd.IntegrateVariance{
		Variance: &b.variance, Next: &b.nextVariance, StepVariance: &b.stepVariance, StepRoot: &b.stepRoot, LogSpot: &b.logSpot,
		Weight: weight, Interior: m.ThetaV * positive(h-2*weight), PerYear: 1 / h,
		Leverage: m.RhoSV * (1 + m.KappaV*weight) / m.SigmaV, Decay: step.decay, Inflow: step.inflow,
	}).Run()
}

// moveRate steps factor f and adds its drift and its noise to the spot.
func (a *amc) moveRate(b *block, f int, step rateStep, h float64) {
	factor, l, rootH := a.factors[f], &a.loadings, math.Sqrt(h)
	(&simd.GaussianRate{
		X: &b.factor[f], Accrued: &b.accrued[f], LogSpot: &b.logSpot, StepRoot: &b.stepRoot,
		Noise: &b.rateNoise[f], AreaNoise: &b.areaNoise[f], VarianceNoise: &b.varianceNoise, RateNoise: &b.rateNoise[rate],
		OnVariance: rootH * l.onVariance[f], OnRate: rootH * l.onRate[f], Own: rootH * l.own[f], Quanto: -factor.quanto * h,
		Memory: step.memory, Slope: step.slope, Rest: step.rest, Pull: -factor.kappa,
		Sigma: factor.sigma, Drift: rateSign[f] * factor.sigma, ToSpot: rootH * l.spotOn[f],
	}).Run()
}
