package montecarlo

import (
	"hhwdesk/pricer/internal/simd"
	"hhwdesk/pricer/internal/spec"
)

// A settlement is the paths at an expiry, as all its contracts need them.
// Amounts are in units of today's spot.
type settlement struct {
	discount      column // exp(-∫r dt)
	asset         column // The discounted spot.
	counted       column // 1 for the pairs that were asked for, which may not fill the last block.
	value, paying column // Of the contract last paid.
}

// assetIsControl reports whether the discounted spot, with its cash dividends,
// has the known mean S₀P_q(T). If not, the control has its yield reinvested too.
func assetIsControl(m *spec.Model) bool {
	return m.SigmaQ == 0 || len(m.CashDividends) == 0 && (m.FX || m.RhoSQ == 0)
}

// discountTo fills the settlement from the paths' position.
func (s *settlement) discountTo(at *position, shared shift, pairs int) {
	(&simd.Exponential{Plus: &zeros, Minus: &at.accrued[rate], Shift: -shared[rate], Out: &s.discount}).Run()
	(&simd.Exponential{Plus: &at.logSpot, Minus: &at.accrued[rate], Shift: -shared[yield], Out: &s.asset}).Run()
	s.counted.Fill(1)
	clear(s.counted[pairs:])
}

// pay sets each path's value of holding c to expiry, with its barrier watched to then.
func (s *settlement) pay(m *spec.Model, c *spec.Contract, w *watch) {
	rebate := rebateOf(m, c)
	k := simd.Payoff{
		Asset: &s.asset, Discount: &s.discount, Value: &s.value, Paying: &s.paying,
		Survival: &w.survival, HitValue: &w.hitValue, DropValue: &w.dropValue,
		Sign: spec.Sign(c.Type), Strike: c.Strike / m.Spot, Rebated: float64(indicator(rebate.atHit > 0)),
	}
	if spec.IsKnockIn(c.BarrierType) {
		k.Base, k.Slope, k.AtExpiry = 1, -1, rebate.atHit
	} else {
		k.Slope, k.AtHit, k.AtDrop = 1, rebate.atHit, rebate.atDrop
	}
	k.Run()
}
