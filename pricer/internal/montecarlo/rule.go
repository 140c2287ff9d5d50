package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/simd"
	"hhwdesk/pricer/internal/spec"
)

// The factors that a rule sees beside the spot: √V - √v0, X_r and X_q.
const stateFactors = 1 + rateFactors

// A view is what exercise needs of a block, in units of today's spot.
type view struct {
	spot, inverse column
	root          column // √V - √v0
	discount      column
	martingale    column // The reinvested spot and the cash that it has paid.
}

func (v *view) look(m *spec.Model, b *block, at *position, shared shift) {
	(&simd.Look{
		LogSpot: &at.logSpot, Rate: &at.accrued[rate], Yield: &at.accrued[yield], Variance: &b.variance, Paid: &b.paid,
		Growth: shared.growth(), Shift: -shared[rate], RootV0: math.Sqrt(m.V0),
		Spot: &v.spot, Inverse: &v.inverse, Root: &v.root, Discount: &v.discount, Martingale: &v.martingale,
	}).Run()
}

// A side is a payoff in units of today's spot.
type side struct{ sign, strike float64 }

func sideOf(m *spec.Model, c *spec.Contract) side { return side{spec.Sign(c.Type), c.Strike / m.Spot} }

func (s side) payoff(spot float64) float64 { return positive(s.sign * (spot - s.strike)) }

// base times scale is a path's ratio: S/K for a put and K/S for a call. In units
// of K or S the payoff is 1 - ratio, so a call has no long tail to spoil a fit.
func base[T any](s side, spot, inverse T) T {
	if s.sign > 0 {
		return inverse
	}
	return spot
}

func (s side) scale() float64 { return base(s, 1/s.strike, s.strike) }

// The terms of a rule's polynomial, in order: 1, x, x², x³ and x⁴; then f, fx,
// fx² and f² for each factor f; then the products of two factors.
const (
	spotTerms   = 5
	factorTerms = 4
	firstCross  = spotTerms + factorTerms*stateFactors
	ruleTerms   = firstCross + 3
)

// A rule says which paths exercise at one chance: those for which a polynomial
// in x = ratio - centre and the factors, the fitted gain from waiting, is negative.
type rule struct {
	edge    float64 // Just above the largest ratio at which a training path exercised, or 0 if none did.
	centre  float64
	weights [ruleTerms]float64
	// A dividend is about to knock out the spots up to doomed, for the rebate.
	// Their gain is known, and no polynomial could follow its jump.
	doomed float64
}
