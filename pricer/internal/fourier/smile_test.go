package fourier

import (
	"math"
	"math/rand/v2"
	"testing"

	"hhwdesk/pricer/internal/spec"
)

func randomSmileModel(random *rand.Rand) (m *spec.Model, years float64) {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	flat := spec.Curve{Times: []float64{1}, LogDiscounts: []float64{0}}
	return &spec.Model{
		Spot: 1, Rate: flat, Dividend: flat, KappaR: 0.1, SigmaR: 0.02 * float64(random.IntN(2)),
		V0: between(1e-3, 1), KappaV: between(0.01, 30), ThetaV: between(1e-3, 1), SigmaV: between(0.01, 5), RhoSV: 1.98*random.Float64() - 0.99,
	}, between(1e-3, 20)
}

// The two contours share the exponent's formula, and no point of the plane.
func TestWingPriceMatchesLewis(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		m, years := randomSmileModel(random)
		k := (8*random.Float64() - 4) * math.Sqrt(spec.MeanVariance(m, years))
		want := newValuer(m, years, 1)(math.Copysign(1, k), math.Exp(k))
		if want.price > 1e-4 {
			continue
		}
		if got := math.Exp(logWingPrice(m, years, k)); !(math.Abs(got-want.price) <= want.errorBound+1e-6*want.price) {
			t.Errorf("%+v, T=%g, k=%g: got %g, want %g ± %g", *m, years, k, got, want.price, want.errorBound)
		}
	}
}

// Total variance is smooth, and its slope in ln K is at most 4 in size (Lee's
// bound, doubled for strikes that are not yet in the limit).
func TestSmileIsSaneWherePricesUnderflow(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 150 {
		m, years := randomSmileModel(random)
		const h = 1e-4
		smile, k := Smile(m, years), 6*random.Float64()-3
		variance := func(k float64) float64 { return math.Pow(smile(math.Exp(k)), 2) * years }
		below, at, above := variance(k-h), variance(k), variance(k+h)
		if !(math.Abs(above-below) <= 4*2*h && math.Abs(above-2*at+below) <= 1e-5*at) {
			t.Errorf("%+v, T=%g, k=%g: total variances %g, %g, %g", *m, years, k, below, at, above)
		}
	}
}

// With almost no volatility of variance, the smile is flat however far out.
func TestSmileIsFlatInTheLognormalLimit(t *testing.T) {
	m, _ := randomSmileModel(rand.New(rand.NewPCG(1, 1)))
	m.V0, m.ThetaV, m.SigmaV, m.SigmaR = 0.04, 0.04, 1e-6, 0
	for _, strike := range []float64{0.05, 0.5, 0.95, 1, 1.1, 2, 20} {
		if got := Smile(m, 1./365)(strike); !(math.Abs(got-0.2) < 1e-5) {
			t.Errorf("strike %g: got %g, want 0.2", strike, got)
		}
	}
}
