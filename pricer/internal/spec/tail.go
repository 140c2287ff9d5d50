package spec

import "math"

// ExplosionTime returns when E S² becomes infinite, which is when
//
//	ψ′ = 1 + χψ + σ²ψ²/2,  ψ(0) = 0,  χ = 2ρσ - κ
//
// blows up.
func ExplosionTime(m *Model) float64 {
	chi := 2*m.RhoSV*m.SigmaV - m.KappaV
	discriminant := chi*chi - 2*m.SigmaV*m.SigmaV
	root := math.Sqrt(math.Abs(discriminant))
	switch {
	case discriminant < 0:
		return 2 * math.Atan2(root, chi) / root
	case chi <= 0:
		return math.Inf(1)
	case root == 0:
		return 2 / chi
	}
	return 2 * math.Atanh(root/chi) / root
}

// HasWildRates reports whether ∫r dt or ∫q dt has a variance above 4 at t. The
// mean of a discount factor then comes from paths too rare to sample, and too
// remote for a fixed grid.
func HasWildRates(m *Model, t float64) bool {
	return max(m.SigmaR*m.SigmaR*DecayProductIntegral(m.KappaR, m.KappaR, t),
		m.SigmaQ*m.SigmaQ*DecayProductIntegral(m.KappaQ, m.KappaQ, t)) > 4
}

// FastestReversion returns the largest κ of the factors that move in a Reduced model.
func FastestReversion(m *Model) float64 {
	if m.SigmaV == 0 {
		return max(m.KappaR, m.KappaQ)
	}
	return max(m.KappaV, m.KappaR, m.KappaQ)
}

// TailVariance returns the ∫₀ᵗ V ds that sets the spot's tails: its mean or, if
// that is larger, its rough standard deviation.
func TailVariance(m *Model, t float64) float64 {
	mean := MeanVariance(m, t)
	return max(mean, m.SigmaV*math.Sqrt(mean/t*DecayProductIntegral(m.KappaV, m.KappaV, t)))
}
