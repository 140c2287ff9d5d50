package fourier

import (
	"math"
	"math/cmplx"

	"hhwdesk/pricer/internal/spec"
)

// hestonExponent returns ln E (S_T/F)^z at z = α + iu under Heston's model:
//
//	-v0 pE/(βE + 1 + e^{-dT}) - κθ p/(β+d) (T - E ln(1+w)/w),
//
// where p = z(1-z), β = κ - ρσz, d² = β² + σ²p, E = (1 - e^{-dT})/d and
// w = -σ²pE/2(β+d). In this form nothing divides by σ or κ, and the logarithm
// stays on its principal branch, so the result is continuous in u.
func hestonExponent(m *spec.Model, years, alpha, u float64) complex128 {
	sigma, rho := m.SigmaV, m.RhoSV
	p, t := complex(u*u+alpha*(1-alpha), u*(1-2*alpha)), complex(years, 0)
	b, c := m.KappaV-rho*sigma*alpha, -rho*sigma*u
	beta := complex(b, c)
	// Expanded, since the terms in u² cancel at ρ = ±1.
	d := cmplx.Sqrt(complex(b*b+sigma*sigma*(alpha*(1-alpha)+(1-rho)*(1+rho)*u*u), 2*b*c+sigma*sigma*imag(p)))

	decay, decayGap := decayShare(d * t)
	e := t * decay
	root := -p / (beta + d)
	w := complex(sigma*sigma/2, 0) * root * e
	return complex(-m.V0/2, 0)*p*e/(1+w) + // βE + 1 + e^{-dT} is 2(1+w).
		complex(m.KappaV*m.ThetaV, 0)*root*(t*decayGap+e*logGap(w))
}

// explosionTime returns the maturity from which E S_T^α is infinite, for α
// outside [0, 1]: that at which βE + 1 + e^{-dT} reaches 0.
func explosionTime(m *spec.Model, alpha float64) float64 {
	beta := m.KappaV - m.RhoSV*m.SigmaV*alpha
	square := beta*beta - m.SigmaV*m.SigmaV*alpha*(alpha-1)
	d := math.Sqrt(math.Abs(square))
	switch {
	case square < 0:
		return 2 * math.Atan2(d, -beta) / d
	case beta >= 0:
		return math.Inf(1)
	case d == 0:
		return -2 / beta
	}
	return 2 * math.Atanh(-d/beta) / d
}

// Below this squared modulus a series replaces a difference that would cancel.
const seriesRadius2 = 0.01

func modulus2(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// decayShare returns (1 - e^{-y})/y and one minus that, each to full precision.
func decayShare(y complex128) (share, gap complex128) {
	if modulus2(y) > seriesRadius2 {
		share = (1 - cmplx.Exp(-y)) / y
		return share, 1 - share
	}
	for n := 11.0; n >= 2; n-- {
		gap = y * complex(1/n, 0) * (1 - gap)
	}
	return 1 - gap, gap
}

// logGap returns 1 - ln(1+w)/w.
func logGap(w complex128) complex128 {
	if modulus2(w) > seriesRadius2 {
		return 1 - cmplx.Log(1+w)/w
	}
	var gap complex128
	for n := 16.0; n >= 2; n-- {
		gap = w * (complex(1/n, 0) - gap)
	}
	return gap
}
