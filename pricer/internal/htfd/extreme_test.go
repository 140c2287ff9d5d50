package htfd

import (
	"fmt"
	"math"
	"testing"

	"hhwdesk/pricer/internal/fourier"
	"hhwdesk/pricer/internal/spec"
)

// odd returns a corner value a quarter of the time, and else one from a wide range.
func (r market) odd(low, high float64, corners ...float64) float64 {
	if r.IntN(4) == 0 {
		return corners[r.IntN(len(corners))]
	}
	if low > 0 {
		return r.logBetween(low, high)
	}
	return r.between(low, high)
}

// oddModel is legal but may be far from any market. SCF prices its Europeans.
func (r market) oddModel() spec.Model {
	return spec.Reduced(spec.Model{
		Spot: r.logBetween(1e-3, 1e5), V0: r.odd(1e-3, 2, 0, 1e-10, 1e-5), KappaV: r.odd(0.05, 30, 0, 1e-9, 200),
		ThetaV: r.odd(1e-3, 1, 0, 1e-8), SigmaV: r.odd(0.02, 4, 0, 1e-9, 1e-6, 1e-3), RhoSV: r.odd(-1, 1, -1, 1),
		Rate: flat(r.odd(-0.05, 0.2, 0, 0.6)), KappaR: r.odd(0.01, 5, 0, 1e-9), SigmaR: r.odd(1e-3, 0.1, 0, 0, 1e-9),
		Dividend: flat(r.odd(-0.03, 0.15, 0)),
	})
}

func (r market) oddOption(m *spec.Model) spec.Contract {
	maturity := r.odd(0.01, 30, 1e-6, 1e-4, 60)
	strike := r.strike(m, maturity, 3)
	if r.IntN(4) == 0 {
		strike = m.Spot * r.odd(0.5, 2, 1, 1e-4, 1e3)
	}
	return option(r.kind(), spec.European, strike, maturity)
}

// checkOddCase prices a European and contracts that it bounds or equals. Each
// must lie within twice its estimate of that range.
func checkOddCase(t *testing.T, limit effort, seed uint64) {
	t.Helper()
	r := newMarket(seed)
	m := r.oddModel()
	c := r.oddOption(&m)
	exact, err := fourier.SCF.Price(t.Context(), spec.Task{Model: &m, Contracts: []spec.Contract{c}})
	if err != nil {
		t.Fatal(err)
	}
	low, high := exact[0].Price-exact[0].ErrorEstimate, exact[0].Price+exact[0].ErrorEstimate
	switch r.IntN(4) {
	case 0:
		c.Exercise, low = spec.American, max(low, spec.Payoff(&c, m.Spot))
		earlyPays := spec.Sign(c.Type)*m.Rate.LogDiscount(1) > 0 || spec.Sign(c.Type)*m.Dividend.LogDiscount(1) < 0
		if earlyPays || m.SigmaR > 0 {
			high = math.Inf(1)
		}
	case 1:
		c.Barrier, c.BarrierType, low = m.Spot*(1+r.logBetween(1e-4, 3)), spec.UpAndOut, 0
		if r.IntN(2) == 0 {
			c.Barrier, c.BarrierType = m.Spot*m.Spot/c.Barrier, spec.DownAndIn
		}
	}
	quotes, err := limit.price(t.Context(), spec.Task{Model: &m, Contracts: []spec.Contract{c}, Settings: spec.Settings{ToleranceBP: 0.5}})
	if err != nil {
		t.Fatal(err)
	}
	q := quotes[0]
	if q.Status == spec.Failed && limit < fullEffort { // The reduced effort leaves no grid at all.
		t.Logf("seed %d: %s", seed, q.Message)
		return
	}
	slack := 2 * q.ErrorEstimate
	if q.Status == spec.OK {
		slack = min(slack, 0.5*basisPoint*m.Spot)
	}
	if !(q.Price >= low-slack && q.Price <= high+slack) || math.IsInf(q.ErrorEstimate, 0) || math.IsNaN(q.Delta+q.Gamma) {
		t.Errorf("seed %d: got %s %.7g ± %.2g, want %.7g to %.7g\n%s", seed, q.Status, q.Price, q.ErrorEstimate, low, high, fmt.Sprint(m, c))
	}
}

func TestOddModelsAreRightOrSaySo(t *testing.T) {
	t.Parallel()
	for seed := range uint64(150) {
		checkOddCase(t, 2e6, seed)
	}
	checkOddCase(t, 2e7, 774) // At the money, with only the rate to move the spot.
}
