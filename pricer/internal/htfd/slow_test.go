//go:build slow

package htfd

import (
	"testing"

	"hhwdesk/pricer/internal/spec"
)

func TestManyRandomEuropeans(t *testing.T) {
	t.Run("0.5 bp", func(t *testing.T) { sweepEuropeans(t, 5000, 0.5) })
	t.Run("0.1 bp", func(t *testing.T) { sweepEuropeans(t, 1000, 0.1) })
}

// pathContract draws an American, a Bermudan, a knock-out or an option with dividends.
func (r market) pathContract(m *spec.Model) spec.Contract {
	maturity := r.logBetween(0.05, 5)
	c := option(r.kind(), spec.American, r.strike(m, maturity, 1.5), maturity)
	switch r.IntN(5) {
	case 0:
		c.Exercise, c.Barrier, c.BarrierType = spec.European, r.strike(m, maturity, 1.5), spec.DownAndOut
		if c.Barrier > m.Spot {
			c.BarrierType = spec.UpAndOut
		}
		c.Rebate = 0.03 * m.Spot * float64(r.IntN(2))
	case 1:
		c.Exercise = spec.Bermudan
		for t := r.between(0, maturity/2); t < maturity; t += maturity / 5 {
			c.ExerciseDates = append(c.ExerciseDates, t)
		}
	case 2:
		for t := r.between(0, min(maturity, 0.5)); t < maturity; t += 0.5 {
			m.CashDividends = append(m.CashDividends, spec.CashDividend{Time: t, Amount: m.Spot * r.between(0.005, 0.03)})
		}
	}
	return c
}

// No formula prices these, so the truth is the lattice's own at a tenth of the
// tolerance. That tests the estimate; the reference rows test the scheme.
func TestRandomPathContracts(t *testing.T) {
	r, results := newMarket(2), tally{toleranceBP: 0.5}
	for range 300 {
		m := r.model()
		m.RhoSR = r.between(-0.4, 0.4)
		c := r.pathContract(&m)
		results.add(t, &m, &c, quote(t, m, c, 0.5), quote(t, m, c, 0.05))
	}
	results.report(t)
}

func TestManyRandomEuropeanGreeks(t *testing.T) { sweepEuropeanGreeks(t, 2000) }
