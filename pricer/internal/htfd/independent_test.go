package htfd

import (
	"math"
	"testing"

	"hhwdesk/pricer/internal/spec"
)

// explicitAmericanPut prices by explicit finite differences, with a constant
// volatility and a rate curve. It shares nothing with the lattice. It returns
// the values for a strike of 1 at y = i·dy, i = -cells…cells.
func explicitAmericanPut(vol float64, rate spec.Curve, yield, years, dy float64, cells int) []float64 {
	steps := int(math.Ceil(3 * vol * vol * years / (dy * dy)))
	h := years / float64(steps)
	payoff := make([]float64, 2*cells+1)
	for i := range payoff {
		payoff[i] = max(-math.Expm1(float64(i-cells)*dy), 0)
	}
	now, next := append([]float64{}, payoff...), append([]float64{}, payoff...)
	for n := steps - 1; n >= 0; n-- {
		accrual := spec.Accrual(rate, float64(n)*h, float64(n+1)*h)
		mean, discount := (accrual-(yield+vol*vol/2)*h)/dy, math.Exp(-accrual)
		square := vol*vol*h/(dy*dy) + mean*mean
		down, stay, up := discount*(square-mean)/2, discount*(1-square), discount*(square+mean)/2
		for i := 1; i < len(now)-1; i++ {
			if now[i] = down*next[i-1] + stay*next[i] + up*next[i+1]; now[i] < payoff[i] {
				now[i] = payoff[i]
			}
		}
		now, next = next, now
	}
	return next
}

// A ladder of strikes crosses the exercise boundary, where coarse grids can
// agree and all be wrong.
func TestAmericansAcrossTheExerciseBoundary(t *testing.T) {
	t.Parallel()
	const vol, yield, years, dy, cells = 0.2, 0.01, 2, 0.002, 900
	falling := spec.Curve{Times: []float64{0.4, 0.9, 2}, LogDiscounts: []float64{-0.036, -0.051, -0.06}}
	for name, rate := range map[string]spec.Curve{"flat": flat(0.08), "rising": steepCurve(), "falling": falling} {
		m := spec.Model{Spot: 100, V0: vol * vol, ThetaV: vol * vol, Rate: rate, Dividend: flat(yield)}
		values := explicitAmericanPut(vol, rate, yield, years, dy, cells)
		results := tally{toleranceBP: 0.5}
		for i := 0; i < 300; i += 6 {
			c := option(spec.Put, spec.American, m.Spot*math.Exp(float64(i)*dy), years)
			results.add(t, &m, &c, quote(t, m, c, 0.5), spec.Priced(c.Strike*values[cells-i], 0.03*basisPoint*m.Spot))
		}
		t.Log(name)
		results.report(t)
	}
}

// The price lies between two sequences. Unextrapolated grids rise at an order of
// 0.65, to 6.4141 at 1,536 steps. QuantLib 1.29's FdHestonBarrierEngine falls,
// to 6.4236 on 400 × 800 × 400 points.
func TestUpAndOutWhereTheBarrierMeetsZeroVariance(t *testing.T) {
	t.Parallel()
	m := spec.Model{Spot: 100, V0: 0.04, KappaV: 1.5, ThetaV: 0.05, SigmaV: 0.5, RhoSV: -0.7, Rate: flat(0.04), Dividend: flat(0.01)}
	c := option(spec.Call, spec.European, 100, 1)
	c.BarrierType, c.Barrier = spec.UpAndOut, 130
	const low, high = 6.4141, 6.4236
	if got := quote(t, m, c, 0.5); got.Status != spec.OK || !(got.Price > low && got.Price < high) {
		t.Errorf("got %+v, want %g to %g", got, low, high)
	}
}
