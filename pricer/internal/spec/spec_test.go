package spec

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

func wantClose(t *testing.T, name string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-8*math.Abs(want)) {
		t.Errorf("%s: got %.15g, want %.15g", name, got, want)
	}
}

// The rates lie on both sides of each switch to a series.
func TestDecaysMatchTheirIntegrals(t *testing.T) {
	const years = 2
	integral := func(f func(float64) float64) float64 { return quad.Fixed(f, 0, years, 60, nil, 0) }
	rates := []float64{0, 1e-14, 1e-7, 2e-4, 6e-4, 0.004, 0.006, 1, 10}
	for _, a := range rates {
		wantClose(t, "Decay", Decay(a, years), integral(func(s float64) float64 { return math.Exp(-a * s) }))
		wantClose(t, "DecayIntegral", DecayIntegral(a, years), integral(func(s float64) float64 { return Decay(a, s) }))
		wantClose(t, "MeanVariance", MeanVariance(&Model{V0: 0.04, KappaV: a, ThetaV: 0.09}, years),
			integral(func(s float64) float64 { return 0.09 - 0.05*math.Exp(-a*s) }))
		for _, b := range rates {
			wantClose(t, "DecayProductIntegral", DecayProductIntegral(a, b, years),
				integral(func(s float64) float64 { return Decay(a, s) * Decay(b, s) }))
		}
	}
	wantClose(t, "EndWeight at 0", EndWeight(0, years), 1)
	wantClose(t, "EndWeight", EndWeight(3, years), math.Tanh(3)/3)
}

func TestCurveIsLogLinearAndHoldsItsLastForward(t *testing.T) {
	curve := Curve{Times: []float64{1, 3}, LogDiscounts: []float64{-0.02, -0.12}}
	for years, want := range map[float64]float64{0: 0, 0.5: -0.01, 1: -0.02, 2: -0.07, 5: -0.22} {
		wantClose(t, "LogDiscount", curve.LogDiscount(years), want)
	}
	wantClose(t, "Accrual", Accrual(curve, 0.5, 2), 0.06)
	wantClose(t, "the zero Curve", Curve{}.Discount(4), 1)
}

func TestCheckCurveRefusesBadPillars(t *testing.T) {
	for _, curve := range []Curve{
		{[]float64{1}, nil},
		{[]float64{0}, []float64{0}},
		{[]float64{2, 2}, []float64{0, 0}},
		{[]float64{math.NaN()}, []float64{0}},
		{[]float64{1}, []float64{math.Inf(-1)}},
	} {
		if CheckCurve(curve) == nil {
			t.Errorf("accepted %v", curve)
		}
	}
}

func TestForwardIsNetOfDividendsPaid(t *testing.T) {
	m := &Model{Spot: 100, Rate: Curve{[]float64{1}, []float64{-0.05}}, CashDividends: []CashDividend{{1, 3}, {4, 500}}}
	wantClose(t, "after one", Forward(m, 2), 100*math.Exp(0.1)-3*math.Exp(0.05))
	wantClose(t, "after ruin", Forward(m, 4), 0)
}

func TestReducedDropsFactorsThatDoNotMove(t *testing.T) {
	m := Model{
		V0: 0.1, SigmaV: MinSigmaV / 2, RhoSV: 0.1, KappaR: 1, SigmaR: 0.2, RhoSR: 0.2,
		KappaQ: 1, RhoSQ: 0.3, FX: true, RhoVR: 0.1, RhoVQ: 0.1, RhoRQ: 0.1,
	}
	if got, want := Reduced(m), (Model{V0: 0.1, KappaR: 1, SigmaR: 0.2, RhoSR: 0.2}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
