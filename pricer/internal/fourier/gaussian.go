package fourier

import (
	"math"

	"hhwdesk/pricer/internal/black"
	"hhwdesk/pricer/internal/spec"
)

// rateVariance returns the variance of ∫₀ᵀ (r - q) dt.
func rateVariance(m *spec.Model, years float64) float64 {
	return max(0, m.SigmaR*m.SigmaR*spec.DecayProductIntegral(m.KappaR, m.KappaR, years)+
		m.SigmaQ*m.SigmaQ*spec.DecayProductIntegral(m.KappaQ, m.KappaQ, years)-
		2*m.RhoRQ*m.SigmaR*m.SigmaQ*spec.DecayProductIntegral(m.KappaR, m.KappaQ, years))
}

// lognormalVariance returns the variance of ln S_T when V is deterministic.
func lognormalVariance(m *spec.Model, years float64) float64 {
	return max(0, spec.MeanVariance(m, years)+rateVariance(m, years)+crossVariance(m, years))
}

// crossVariance returns what rho_sr and rho_sq add to the variance of ln S_T.
func crossVariance(m *spec.Model, years float64) float64 {
	return 2 * (spotCovariance(m, m.RhoSR*m.SigmaR, m.KappaR, years) - spotCovariance(m, m.RhoSQ*m.SigmaQ, m.KappaQ, years))
}

// modelForward returns the mean of S_T under the T-forward measure. An equity's
// differs from the curves' forward by the covariance of spot and dividend yield.
func modelForward(m *spec.Model, years float64) float64 {
	if m.FX {
		return spec.Forward(m, years)
	}
	return spec.Forward(m, years) * math.Exp(-spotCovariance(m, m.RhoSQ*m.SigmaQ, m.KappaQ, years))
}

// spotCovariance returns ρσ ∫₀ᵀ E√V(t) B(κ,T-t) dt: the covariance of ∫√V dW_s
// with a Hull-White factor's integral.
func spotCovariance(m *spec.Model, rhoSigma, kappa, years float64) float64 {
	if rhoSigma == 0 {
		return 0
	}
	integrand := func(t float64) float64 { return meanVol(m, t) * spec.Decay(kappa, years-t) }
	// Panels halve towards both ends, for √t at v0 = 0 and for fast mean reversion.
	rule, sum, shortest := legendreRule(), 0.0, 1e-16
	if m.SigmaV != 0 {
		shortest = 1e-3 // meanVol is no closer.
	}
	for edge := years / 2; edge > shortest*years; edge /= 2 {
		for i, node := range rule.nodes {
			t := edge * (3 + node) / 4
			sum += edge / 4 * rule.weights[i] * (integrand(t) + integrand(years-t))
		}
	}
	return rhoSigma * sum
}

// meanVol returns E√V(t) ≈ √(μ/(1 + s²/πμ²)), from V's mean μ and variance s².
// That is exact for a deterministic V, and within 2% for a gamma law.
func meanVol(m *spec.Model, t float64) float64 {
	b := spec.Decay(m.KappaV, t)
	left, gained := m.V0*math.Exp(-m.KappaV*t), m.ThetaV*m.KappaV*b
	mean, variance := left+gained, m.SigmaV*m.SigmaV*b*(left+gained/2)
	if variance == 0 {
		return math.Sqrt(mean)
	}
	return math.Sqrt(mean / (1 + variance/mean/mean/math.Pi))
}

// lognormalValuer values options by Black's formula.
func lognormalValuer(forward, totalVol float64) valuer {
	return func(sign, strike float64) value {
		v := value{price: black.Price(sign, forward, strike, totalVol)}
		v.errorBound = roundoff * (forward + v.price)
		// Without volatility d is infinite or, at the payoff's kink, NaN, as the Greeks then are.
		d := math.Log(forward/strike)/totalVol + totalVol/2
		v.delta = sign * math.Erfc(-sign*d/math.Sqrt2) / 2
		if !math.IsInf(d, 0) {
			v.gamma = math.Exp(-d*d/2) / (math.Sqrt2 * math.SqrtPi * forward * totalVol)
		}
		return v
	}
}
