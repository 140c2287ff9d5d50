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
