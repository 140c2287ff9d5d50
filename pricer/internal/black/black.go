// Package black holds Black's formula and its inverse.
//
// Both work on the out-of-the-money option, as a share of the most it can be
// worth, min(F,K). With x = |ln F/K|, s the total volatility σ√T, a = x/s,
// t = s/2 and R Mills's ratio, that share is
//
//	c = φ(a-t) (R(a-t) - R(a+t)),   1 - c = φ(a-t) (R(t-a) + R(a+t)),
//
// and dc/ds = φ(a-t). Keeping φ apart lets ln c hold its digits where c underflows.
package black

import "math"

const sqrt2Pi = math.Sqrt2 * math.SqrtPi

// Price returns the undiscounted value E max(sign·(S - strike), 0) of a call
// (sign +1) or put (-1), where S is lognormal with mean forward and ln S has
// the standard deviation totalVol.
func Price(sign, forward, strike, totalVol float64) float64 {
	intrinsic, most := max(sign*(forward-strike), 0), min(forward, strike)
	if totalVol <= 0 || most <= 0 {
		return intrinsic
	}
	a, t := logMoneyness(forward, strike)/totalVol, totalVol/2
	vega := math.Exp(-(a-t)*(a-t)/2) / sqrt2Pi
	switch {
	case t-a > 1:
		return intrinsic + most*(1-vega*millsSum(a, t))
	case vega == 0:
		return intrinsic
	}
	return intrinsic + most*vega*millsDifference(a, t)
}

// ImpliedVol returns the yearly volatility at which Price gives
// undiscountedPrice. It is NaN unless that price lies strictly between the
// intrinsic value and the forward (for a call) or the strike (for a put).
func ImpliedVol(sign, forward, strike, years, undiscountedPrice float64) float64 {
	timeValue, most := undiscountedPrice-max(sign*(forward-strike), 0), min(forward, strike)
	ceiling := strike
	if sign > 0 {
		ceiling = forward
	}
	if !(timeValue > 0 && undiscountedPrice < ceiling && years > 0) {
		return math.NaN()
	}
	if timeValue < most/2 {
		return WingVol(forward, strike, years, logRatio(timeValue, most))
	}
	x, logRest := logMoneyness(forward, strike), logRatio(ceiling-undiscountedPrice, most)
	d := math.Sqrt(-2 * logRest)
	return solve(x, logRest, d+math.Sqrt(d*d+2*x), -1, millsSum) / math.Sqrt(years)
}

// WingVol returns the yearly volatility at which ln c is logShare, below ln ½.
func WingVol(forward, strike, years, logShare float64) float64 {
	x, d := logMoneyness(forward, strike), math.Sqrt(-2*logShare)
	start := max(2*x/(d+math.Sqrt(d*d+2*x)), sqrt2Pi*math.Exp(logShare))
	return solve(x, logShare, start, 1, millsDifference) / math.Sqrt(years)
}

// solve returns the s at which ln(φ(a-t)·ratio(a,t)) = target, by Newton's
// method in ln s. Both ln c (slope +1) and ln(1-c) (slope -1) are concave in
// ln s, so it converges from any start. The callers' come from a Gaussian tail
// bound, and lie on the side of the root from which it does not overshoot.
func solve(x, target, s, slope float64, ratio func(a, t float64) float64) float64 {
	for range 50 {
		a, t := x/s, s/2
		r := ratio(a, t)
		step := slope * (target + (a-t)*(a-t)/2 - math.Log(r/sqrt2Pi)) * (r / s)
		s *= math.Exp(step)
		if math.Abs(step) < 1e-8 { // What is left is the step's square.
			return s
		}
	}
	return math.NaN()
}

// logMoneyness returns |ln F/K|, to full relative precision near the money.
func logMoneyness(forward, strike float64) float64 {
	return math.Log1p(math.Abs(forward-strike) / min(forward, strike))
}

// logRatio returns ln a/b, even where a/b underflows.
func logRatio(a, b float64) float64 {
	fractionA, exponentA := math.Frexp(a)
	fractionB, exponentB := math.Frexp(b)
	return math.Log(fractionA/fractionB) + float64(exponentA-exponentB)*math.Ln2
}

// mills returns R(z) = Φ(-z)/φ(z).
func mills(z float64) float64 {
	if z < 8 {
		return sqrt2Pi / 2 * math.Erfc(z/math.Sqrt2) * math.Exp(z*z/2)
	}
	fraction := z // Laplace's continued fraction.
	for n := 16.0; n > 0; n-- {
		fraction = z + n/fraction
	}
	return 1 / fraction
}

func millsSum(a, t float64) float64 { return mills(t-a) + mills(a+t) }

// millsDifference returns R(a-t) - R(a+t). At small t, where that cancels, it
// is 2 Σ Mₙ tⁿ/n! over odd n, with M₀ = R(a), M₁ = 1 - aM₀, Mₙ₊₁ = nMₙ₋₁ - aMₙ.
func millsDifference(a, t float64) float64 {
	if t > 0.01 {
		return mills(a-t) - mills(a+t)
	}
	m0 := mills(a)
	m1 := 1 - a*m0
	m2 := m0 - a*m1
	m3 := 2*m1 - a*m2
	m5 := 4*m3 - a*(3*m2-a*m3)
	return 2 * t * (m1 + t*t*(m3/6+t*t*m5/120))
}
