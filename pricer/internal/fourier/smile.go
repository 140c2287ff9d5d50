package fourier

import (
	"math"
	"math/cmplx"

	"hhwdesk/pricer/internal/black"
	"hhwdesk/pricer/internal/spec"
)

// Smile returns the Black volatility, on the curves' forward, of each strike's
// out-of-the-money European under a Reduced model. It is exact where SCF is,
// however far out the strike. Elsewhere it is a smooth approximation: rho_sr
// and rho_sq add their covariance to each strike's total variance, cash
// dividends only lower the forward, and rho_vr and rho_vq do nothing.
func Smile(m *spec.Model, years float64) func(strike float64) float64 {
	const leastShare = 1e-4 // Of the variance, that a negative covariance leaves.
	curveForward, forward := spec.Forward(m, years), modelForward(m, years)
	independent, cross := independentVol(m, years, forward), crossVariance(m, years)/years
	return func(strike float64) float64 {
		vol := independent(strike)
		vol = math.Sqrt(max(vol*vol+cross, leastShare*vol*vol))
		if forward != curveForward {
			sign := math.Copysign(1, strike-curveForward)
			if price := black.Price(sign, forward, strike, vol*math.Sqrt(years)); price > 0 {
				return black.ImpliedVol(sign, curveForward, strike, years, price)
			}
		}
		return vol
	}
}

// wingShare is the price, as a share of √(FK), below which Lewis's formula has
// too few digits left for differences.
const wingShare = 1e-6

// independentVol returns the smile when the rates are independent of S and V.
func independentVol(m *spec.Model, years, forward float64) func(strike float64) float64 {
	if m.SigmaV == 0 {
		return func(float64) float64 {
			return math.Sqrt((spec.MeanVariance(m, years) + rateVariance(m, years)) / years)
		}
	}
	valuer := newValuer(m, years, forward)
	return func(strike float64) float64 {
		sign, k := math.Copysign(1, strike-forward), math.Log(strike/forward)
		if price := valuer(sign, strike).price; price > wingShare*math.Sqrt(forward)*math.Sqrt(strike) || price > min(forward, strike)/2 {
			return black.ImpliedVol(sign, forward, strike, years, price)
		}
		return black.WingVol(forward, strike, years, logWingPrice(m, years, k)-min(k, 0))
	}
}

// logWingPrice returns the logarithm of an out-of-the-money option's value per
// unit of forward, at k = ln K/F:
//
//	1/π ∫₀^∞ Re e^{(1-z)k} M(z)/(z(z-1)) du,  z = α + iu,
//
// with α > 1 for a call and α < 0 for a put. At the α where the integrand is
// least (Lord and Kahl's choice) nothing cancels, and its size can be taken out.
func logWingPrice(m *spec.Model, years, k float64) float64 {
	exponent := modelExponent(m, years)
	logIntegrand := func(alpha, u float64) complex128 {
		return exponent(alpha, u) - cmplx.Log(complex(alpha*(alpha-1)-u*u, u*(2*alpha-1)))
	}
	alphaAt := func(x float64) float64 { return 0.5 + math.Copysign(0.5+math.Exp(x), k) }
	alpha := alphaAt(goldenMinimum(-20, 20, func(x float64) float64 {
		alpha := alphaAt(x)
		if explosionTime(m, alpha) < 1.001*years {
			return math.Inf(1)
		}
		return real(logIntegrand(alpha, 0)) - alpha*k
	}))

	// The integrand peaks at e⁻⁵ and not 1, since the transform's tolerances are
	// absolute, and tighter than the rounding in a large exponent.
	size := real(logIntegrand(alpha, 0)) + 5
	t := newTransform(func(u float64) complex128 { return logIntegrand(alpha, u) - complex(size, 0) })
	integral := max(t.integrate(k)[forGamma], t.errors[forGamma])
	return size + (1-alpha)*k + math.Log(integral/math.Pi)
}

// goldenMinimum returns a point just below the minimum of a function that falls
// and then rises, perhaps to infinity.
func goldenMinimum(low, high float64, f func(float64) float64) float64 {
	const share = math.Phi - 1
	left, right := high-share*(high-low), low+share*(high-low)
	for fLeft, fRight := f(left), f(right); high-low > 1e-4; {
		if fRight < fLeft {
			low, left, fLeft = left, right, fRight
			right = low + share*(high-low)
			fRight = f(right)
		} else {
			high, right, fRight = right, left, fLeft
			left = high - share*(high-low)
			fLeft = f(left)
		}
	}
	return low
}
