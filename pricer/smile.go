package pricer

import (
	"math"

	"hhwdesk/pricer/internal/black"
	"hhwdesk/pricer/internal/spec"
)

// Smile returns the requests whose implied vols make the smile of r's model at
// its maturity: out-of-the-money Europeans at rising strikes, which depend on
// the model and maturity alone. They keep only the settings that r's method
// reads. There are none for an invalid model or a maturity of 0.
func Smile(r Request) []Request {
	years := r.Contract.Maturity
	if CheckModel(r.Model) != nil || !(years > 0) {
		return nil
	}
	r.Settings = settingsReadBy(r.Method, r.Settings)
	forward := spec.Forward(r.Model, years)
	// An equity's own forward may not be the curves', and puts would then imply other vols.
	parity := spec.HasCurveForward(r.Model)
	var requests []Request
	for _, moneyness := range ladder(forward/r.Model.Spot, deviation(r.Model, years)) {
		r.Contract = Contract{Type: Call, Exercise: European, Strike: moneyness * r.Model.Spot, Maturity: years}
		if parity && r.Contract.Strike < forward {
			r.Contract.Type = Put
		}
		requests = append(requests, r)
	}
	return requests
}

func settingsReadBy(method Method, s Settings) Settings {
	switch method {
	case HMC, AMC:
		return Settings{TimeSteps: s.TimeSteps, Paths: s.Paths, Seed: s.Seed}
	case SCF:
		return Settings{}
	default:
		s.Paths, s.Seed = 0, 0
		return s
	}
}

// deviation returns roughly the standard deviation of log S(t), the root of
//
//	θ_v t + (v0 - θ_v) B(κ_v) + (σ_r² B(κ_r)² + σ_q² B(κ_q)²) t/2,
//
// where B(κ) = (1 - e^{-κt})/κ. A rate's true share of t runs from 1/3 to 1.
func deviation(m *Model, t float64) float64 {
	rates := math.Hypot(m.SigmaR*spec.Decay(m.KappaR, t), m.SigmaQ*spec.Decay(m.KappaQ, t))
	return math.Sqrt(max(m.ThetaV*t+(m.V0-m.ThetaV)*spec.Decay(m.KappaV, t), 0) + rates*rates*t/2)
}

// ladder returns evenly spaced round numbers about centre. It reaches less far
// up than down, since under the usual skew a call's value dies away sooner.
func ladder(centre, deviation float64) []float64 {
	const (
		below, above   = 1.75, 1.5 // In deviations.
		leastDeviation = 1e-3
		highest        = 3 // Times the centre.
		mostSteps      = 20
	)
	deviation = max(deviation, leastDeviation)
	low, high := centre*math.Exp(-below*deviation), centre*min(math.Exp(above*deviation), highest)
	units, scale := roundUp((high - low) / mostSteps)
	var rungs []float64
	for n := max(math.Round(low*scale/units), 1); n <= math.Round(high*scale/units); n++ {
		rungs = append(rungs, n*units/scale)
	}
	return rungs
}

// roundUp returns the least of 1, 2, 2.5 and 5 times a power of ten that reaches
// x, as units/scale, so that its multiples are the nearest floats to decimals.
func roundUp(x float64) (units, scale float64) {
	scale = math.Pow(10, -math.Floor(math.Log10(x)))
	for _, units := range []float64{1, 2, 2.5, 5} {
		if units >= x*scale {
			return units, scale
		}
	}
	return 10, scale
}

// ImpliedVolError returns how far the error estimate of c's price can move its
// implied vol. It is NaN where r has no implied vol.
func (r Result) ImpliedVolError(c Contract) float64 {
	shift := func(by float64) float64 {
		vol := black.ImpliedVol(spec.Sign(c.Type), r.Forward, c.Strike, c.Maturity, (r.Price+by)/r.Discount)
		return math.Abs(vol - r.ImpliedVol)
	}
	return max(shift(-r.ErrorEstimate), shift(r.ErrorEstimate))
}
