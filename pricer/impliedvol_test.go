package pricer

import (
	"math"
	"testing"
)

func americanPut(strike, years float64) Contract {
	return Contract{Type: Put, Exercise: American, Strike: strike, Maturity: years}
}

func TestEarlyExerciseVolOfAFlatModelIsItsOwn(t *testing.T) {
	m := &Model{Spot: 100, V0: 0.09, Rate: FlatCurve(0.06), Dividend: FlatCurve(0.02), CashDividends: []CashDividend{{Time: 0.4, Amount: 4}}}
	bermudan := americanPut(110, 1)
	bermudan.Exercise, bermudan.ExerciseDates = Bermudan, []float64{0.5}
	for _, c := range []Contract{americanPut(80, 1), americanPut(120, 2), bermudan, {Type: Call, Exercise: American, Strike: 90, Maturity: 0.5}} {
		if got := priceAll(t, Options{}, Request{Model: m, Contract: c, Method: HTFD})[0].ImpliedVol; !(math.Abs(got-0.3) < 2e-4) {
			t.Errorf("%+v: got %.5f, want 0.3", c, got)
		}
	}
}

func TestAmericanVolGivesBackThePrice(t *testing.T) {
	for _, rate := range []float64{0.06, -0.01} {
		m := &Model{Spot: 100, V0: 0.03, KappaV: 1.5, ThetaV: 0.06, SigmaV: 0.4, RhoSV: -0.7, Rate: FlatCurve(rate), Dividend: FlatCurve(rate - 0.04)}
		var requests []Request
		for strike := 60.0; strike <= 115; strike += 5 {
			requests = append(requests, Request{Model: m, Contract: americanPut(strike, 1), Method: HTFD})
		}
		for i, r := range priceAll(t, Options{}, requests...) {
			flat := requests[i]
			flat.Model = &Model{Spot: m.Spot, V0: r.ImpliedVol * r.ImpliedVol, Rate: m.Rate, Dividend: m.Dividend}
			flat.Settings.ToleranceBP = 0.05
			if back := priceAll(t, Options{}, flat)[0]; !(math.Abs(back.Price-r.Price) < 0.005) {
				t.Errorf("rate %g, strike %g: vol %.5f gives %.5f, want %.5f", rate, flat.Contract.Strike, r.ImpliedVol, back.Price, r.Price)
			}
		}
	}
}

func TestAmericanVolIsRightWhetherOrNotEarlyExercisePays(t *testing.T) {
	turnsPositive := Curve{Times: []float64{1, 2}, LogDiscounts: []float64{0.01, -0.11}}
	turnsNegative := Curve{Times: []float64{1, 2}, LogDiscounts: []float64{-0.12, -0.11}}
	for name, tc := range map[string]struct {
		kind           OptionType
		years          float64
		rate, dividend Curve
		cash           []CashDividend
	}{
		"call, no dividend":           {kind: Call, years: 2, rate: FlatCurve(0.05)},
		"call, a yield":               {kind: Call, years: 2, rate: FlatCurve(0.01), dividend: FlatCurve(0.08)},
		"call, a negative rate":       {kind: Call, years: 2, rate: FlatCurve(-0.05)},
		"call, a cash dividend":       {kind: Call, years: 2, rate: FlatCurve(0.05), cash: []CashDividend{{Time: 1.5, Amount: 10}}},
		"put, a negative rate":        {kind: Put, years: 2, rate: FlatCurve(-0.01), dividend: FlatCurve(0.02)},
		"put, a negative yield":       {kind: Put, years: 2, dividend: FlatCurve(-0.06)},
		"put, before the rate turns":  {kind: Put, years: 1, rate: turnsPositive},
		"put, after the rate turns":   {kind: Put, years: 2, rate: turnsPositive},
		"put, the rate falls past it": {kind: Put, years: 2, rate: turnsNegative},
	} {
		m := &Model{Spot: 100, V0: 0.09, Rate: tc.rate, Dividend: tc.dividend, CashDividends: tc.cash}
		c := Contract{Type: tc.kind, Exercise: American, Strike: 100, Maturity: tc.years}
		if got := priceAll(t, Options{}, Request{Model: m, Contract: c, Method: HTFD})[0].ImpliedVol; !(math.Abs(got-0.3) < 2e-4) {
			t.Errorf("%s: got %.5f, want 0.3", name, got)
		}
	}
}

func TestAmericanVolIsEmptyWhereNoneExists(t *testing.T) {
	knockOut := americanPut(100, 1)
	knockOut.BarrierType, knockOut.Barrier = UpAndOut, 120
	m := &Model{Spot: 100, V0: 0.04, Rate: FlatCurve(0.05)}
	for name, r := range map[string]Request{
		"exercised today": {Contract: americanPut(200, 1)},
		"worthless":       {Contract: americanPut(10, 0.1)},
		"barrier":         {Contract: knockOut},
		"not asked for":   {Contract: americanPut(100, 1), Detail: PriceOnly},
	} {
		r.Model, r.Method = m, HTFD
		if got := priceAll(t, Options{}, r)[0]; got.Status != OK || !math.IsNaN(got.ImpliedVol) {
			t.Errorf("%s: got %s with vol %g, want ok with none", name, got.Status, got.ImpliedVol)
		}
	}
}
