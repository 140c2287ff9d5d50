package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

// A settlement is the paths at an expiry, as all its contracts need them.
// Amounts are in units of today's spot.
type settlement struct {
	discount   column // exp(-∫r dt)
	asset      column // The discounted spot.
	control    [blockPairs]float64
	martingale column // Filled only for early exercise.
}

// assetIsControl reports whether the discounted spot, with its cash dividends,
// has the known mean S₀P_q(T). If not, the control has its yield reinvested too.
func assetIsControl(m *spec.Model) bool {
	return m.SigmaQ == 0 || len(m.CashDividends) == 0 && (m.FX || m.RhoSQ == 0)
}

// discountTo fills the settlement from the paths' position at time t.
func (s *settlement) discountTo(m *spec.Model, t float64, at *position, paid *column, shared shift) {
	if m.SigmaR == 0 {
		s.discount.fill(math.Exp(-shared[rate]))
	} else {
		for i, accrued := range &at.accrued[rate] {
			s.discount[i] = math.Exp(-shared[rate] - accrued)
		}
	}
	for i := range blockPaths {
		s.asset[i] = math.Exp(at.logSpot[i] - at.accrued[rate][i] - shared[yield])
	}
	control, mean := s.asset, m.Dividend.Discount(t)
	if !assetIsControl(m) {
		for i, accrued := range &at.accrued[yield] {
			control[i] *= mean * math.Exp(shared[yield]+accrued)
		}
	}
	for i := range s.control {
		s.control[i] = (control[i]+control[blockPairs+i])/2 - mean*(1-(paid[i]+paid[blockPairs+i])/2)
	}
}

// payoff returns path i's discounted payoff.
func (s *settlement) payoff(i int, sign, strike float64) float64 {
	return positive(sign * (s.asset[i] - strike*s.discount[i]))
}

// plain sums a contract without a barrier over the block's first pairs.
func (s *settlement) plain(c *spec.Contract, spot float64, pairs int) sums {
	sign, strike := spec.Sign(c.Type), c.Strike/spot
	var (
		values [blockPairs]float64
		paying int
	)
	for i := range min(pairs, blockPairs) {
		first, second := s.payoff(i, sign, strike), s.payoff(blockPairs+i, sign, strike)
		values[i] = (first + second) / 2
		paying += indicator(first > 0) + indicator(second > 0)
	}
	return sumsOf(values[:pairs], s.control[:pairs], float64(paying))
}

// withBarrier is plain for a contract whose barrier has been watched to expiry.
func (s *settlement) withBarrier(m *spec.Model, c *spec.Contract, w *watch, pairs int) sums {
	sign, strike, rebate := spec.Sign(c.Type), c.Strike/m.Spot, rebateOf(m, c)
	knockIn := spec.IsKnockIn(c.BarrierType)
	var (
		values [blockPairs]float64
		paying float64
	)
	for pair := range pairs {
		for _, i := range [2]int{pair, blockPairs + pair} {
			alive, rebateValue := rebate.soFar(w, i)
			if knockIn {
				alive, rebateValue = 1-alive, alive*s.discount[i]*rebate.atHit
			}
			payoff := s.payoff(i, sign, strike)
			values[pair] += (alive*payoff + rebateValue) / 2
			paying += alive * float64(indicator(payoff > 0))
			paying += (1 - alive) * float64(indicator(rebate.atHit > 0))
		}
	}
	return sumsOf(values[:pairs], s.control[:pairs], paying)
}
