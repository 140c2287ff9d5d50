package pricer

import (
	"math"
	"testing"
)

func bootstrap(t *testing.T, times, yields []float64) (curve Curve) {
	t.Helper()
	for i, years := range times {
		discount, err := ParDiscount(curve, years, yields[i])
		if err != nil {
			t.Fatalf("%g years: %v", years, err)
		}
		curve.Times, curve.LogDiscounts = append(curve.Times, years), append(curve.LogDiscounts, math.Log(discount))
	}
	return curve
}

func TestParCurveRepricesItsBonds(t *testing.T) {
	for name, c := range map[string]struct{ times, yields []float64 }{
		"bills and gaps": {[]float64{1.0 / 12, 0.25, 0.5, 1, 2, 5, 10, 30}, []float64{0.056, 0.055, 0.054, 0.05, 0.045, 0.04, 0.042, 0.047}},
		"negative":       {[]float64{0.25, 2, 7, 30, 50}, []float64{-0.008, -0.007, -0.004, 0, 0.002}},
		"no short end":   {[]float64{10, 100}, []float64{0.03, 0.031}},
		"odd maturities": {[]float64{0.1, 0.75, 1.0027, 3.3}, []float64{0.4, 0.45, 0.42, 0.3}},
	} {
		curve := bootstrap(t, c.times, c.yields)
		for i, years := range c.times {
			price, last := curve.Discount(years), 0.0
			for left := math.Ceil(2*years) - 1; left >= 0; left-- {
				paid := years - left/2
				price, last = price+c.yields[i]*(paid-last)*curve.Discount(paid), paid
			}
			if !(math.Abs(price-1) <= 1e-13) {
				t.Errorf("%s: the bond of %g years is worth %.15f", name, years, price)
			}
		}
	}
}

// A flat par yield is the semi-annual zero rate, and a bill's is a simple rate.
func TestParDiscountMatchesClosedForms(t *testing.T) {
	for _, y := range []float64{-0.01, 0, 0.05} {
		flat, bill := bootstrap(t, []float64{1, 7, 30}, []float64{y, y, y}), bootstrap(t, []float64{0.25}, []float64{y})
		if got, want := flat.Discount(12.5), math.Pow(1+y/2, -25); !(math.Abs(got-want) <= 1e-14) {
			t.Errorf("yield %g: got %v, want %v", y, got, want)
		}
		if got, want := bill.Discount(0.25), 1/(1+y/4); !(math.Abs(got-want) <= 1e-15) {
			t.Errorf("bill at %g: got %v, want %v", y, got, want)
		}
	}
}

func TestParDiscountRefusesWhatNoCurveFits(t *testing.T) {
	curve := bootstrap(t, []float64{20}, []float64{0.01})
	for _, c := range [][2]float64{{30, 0.2}, {20, 0.01}, {math.Inf(1), 0.01}, {30, math.NaN()}, {30, -3}} {
		if got, err := ParDiscount(curve, c[0], c[1]); err == nil {
			t.Errorf("maturity %g, yield %g: got %v", c[0], c[1], got)
		}
	}
}
