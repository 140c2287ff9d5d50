package spec

import "math"

// Decay returns B(κ,t) = ∫₀ᵗ e^{-κs} ds = (1 - e^{-κt})/κ, which is t at κ = 0.
func Decay(kappa, t float64) float64 {
	z := kappa * t
	if math.Abs(z) < 1e-12 {
		return t
	}
	return -math.Expm1(-z) / kappa // Expm1 keeps its digits at small κt.
}

// EndWeight returns w(κ,t) = tanh(κt/2)/κ, the weight of each end point in the
// mean of a mean-reverting factor's integral over t. It is t/2 at κ = 0.
func EndWeight(kappa, t float64) float64 {
	return Decay(kappa, t) / (1 + math.Exp(-kappa*t))
}

// DecayIntegral returns ∫₀ᵗ B(κ,s) ds = (t - B(κ,t))/κ.
func DecayIntegral(kappa, t float64) float64 {
	if z := kappa * t; z < 0.01 {
		return t * t * (1./2 - z*(1./6-z*(1./24-z*(1./120-z/720))))
	}
	return (t - Decay(kappa, t)) / kappa
}

// DecayProductIntegral returns ∫₀ᵗ B(a,s) B(b,s) ds, the covariance of the
// integrals of two unit Ornstein-Uhlenbeck factors that share their noise.
func DecayProductIntegral(a, b, t float64) float64 {
	if z := (a + b) * t; z < 1e-3 {
		p, q := a*t, b*t
		return t * t * t * (1./3 - z/8 + (p*p+q*q)/30 + p*q/20)
	}
	// (B_a B_b)′ = B_a + B_b - (a+b) B_a B_b, so neither rate divides alone.
	return (DecayIntegral(a, t) + DecayIntegral(b, t) - Decay(a, t)*Decay(b, t)) / (a + b)
}

// MeanVariance returns E ∫₀ᵗ V ds = θt + (v0 - θ) B(κ,t).
func MeanVariance(m *Model, t float64) float64 {
	return m.V0*Decay(m.KappaV, t) + m.ThetaV*m.KappaV*DecayIntegral(m.KappaV, t)
}
