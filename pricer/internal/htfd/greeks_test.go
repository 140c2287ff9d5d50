package htfd

import (
	"math"
	"slices"
	"testing"

	"hhwdesk/pricer/internal/fourier"
	"hhwdesk/pricer/internal/spec"
)

var greekNames = [...]string{"delta", "gamma", "theta", "vega", "rho"}

type allGreeks [len(greekNames)]float64

func priceBy(t *testing.T, engine spec.Engine, m spec.Model, c spec.Contract, toleranceBP float64, detail spec.Detail) spec.Quote {
	t.Helper()
	quotes, err := engine.Price(t.Context(), spec.Task{
		Model: new(spec.Reduced(m)), Contracts: []spec.Contract{c},
		Details: []spec.Detail{detail}, Settings: spec.Settings{ToleranceBP: toleranceBP},
	})
	if err != nil {
		t.Fatal(err)
	}
	return quotes[0]
}

func greeksOf(q spec.Quote) allGreeks { return allGreeks{q.Delta, q.Gamma, q.Theta, q.Vega, q.Rho} }

// differences takes the Greeks from prices alone, with shifts of the given size
// in standard deviations.
func differences(m spec.Model, c spec.Contract, size float64, price func(spec.Model, spec.Contract) float64) allGreeks {
	at := func(s spec.Shift) float64 { return price(spec.ShiftModel(m, s), spec.ShiftContract(c, s)) }
	deviation := math.Sqrt(spec.MeanVariance(&m, c.Maturity))
	spot, vol := size*deviation, size*math.Sqrt(min(m.V0, m.ThetaV))
	rate, days := min(size*deviation/c.Maturity, size/10), spec.Bumps(&m, &c)[0].Near.Days*100*size
	base, up, down := at(spec.Shift{}), at(spec.Shift{Spot: spot}), at(spec.Shift{Spot: -spot})
	return allGreeks{
		(up - down) / (2 * spot * m.Spot),
		(up - 2*base + down) / (spot * spot * m.Spot * m.Spot),
		(4*at(spec.Shift{Days: days}) - at(spec.Shift{Days: 2 * days}) - 3*base) / (2 * days),
		(at(spec.Shift{Vol: vol}) - at(spec.Shift{Vol: -vol})) / (200 * vol),
		(at(spec.Shift{Rate: rate}) - at(spec.Shift{Rate: -rate})) / (200 * rate),
	}
}

// A greekTally holds errors as shares of the true Greek, or of a tenth of its
// size at the money where it passes through zero.
type greekTally [len(greekNames)][]float64

func (s *greekTally) add(t *testing.T, m *spec.Model, c *spec.Contract, got, want allGreeks, limit float64) {
	t.Helper()
	const density = 0.4
	deviation := math.Sqrt(spec.MeanVariance(m, c.Maturity))
	atTheMoney := allGreeks{
		0.5, density / m.Spot / deviation, density * m.Spot * deviation / (2 * spec.DaysInYear * c.Maturity),
		density * m.Spot * math.Sqrt(c.Maturity) / 100, m.Spot * c.Maturity / 200,
	}
	for g, name := range greekNames {
		share := math.Abs(got[g]-want[g]) / max(math.Abs(want[g]), atTheMoney[g]/10)
		if s[g] = append(s[g], share); !(share <= limit) {
			t.Errorf("%s is %.6g, want %.6g (%.2f%%)\n%+v\n%+v", name, got[g], want[g], 100*share, *m, *c)
		}
	}
}

func (s *greekTally) report(t *testing.T) {
	t.Helper()
	for g, shares := range s {
		slices.Sort(shares)
		n := len(shares)
		t.Logf("%s: median %.3f%%, 99th percentile %.2f%%, worst %.2f%%", greekNames[g], 100*shares[n/2], 100*shares[n*99/100], 100*shares[n-1])
	}
}

func sweepEuropeanGreeks(t *testing.T, count int) {
	t.Helper()
	r, results := newMarket(3), greekTally{}
	for range count {
		m, maturity := r.model(), r.logBetween(0.02, 15)
		c := option(r.kind(), spec.European, r.strike(&m, maturity, 2), maturity)
		want := differences(m, c, 0.001, func(m spec.Model, c spec.Contract) float64 {
			return priceBy(t, fourier.SCF, m, c, 0, spec.Usual).Price
		})
		results.add(t, &m, &c, greeksOf(priceBy(t, HTFD, m, c, 0.5, spec.AllGreeks)), want, 0.01)
		new(greekTally).add(t, &m, &c, greeksOf(priceBy(t, fourier.SCF, m, c, 0, spec.AllGreeks)), want, 0.01)
	}
	results.report(t)
}

func TestEuropeanGreeksAgainstFourier(t *testing.T) {
	t.Parallel()
	sweepEuropeanGreeks(t, 60)
}
