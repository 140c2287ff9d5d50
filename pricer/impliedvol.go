package pricer

import (
	"math"

	"hhwdesk/pricer/internal/black"
	"hhwdesk/pricer/internal/spec"
)

// impliedVol returns the Black volatility of a plain European's price, on the
// curves' forward and discount factor. It is NaN where none exists, and where
// the time value is lost in the price's own error, since any small volatility
// would then do as well.
func impliedVol(c *Contract, r *Result) float64 {
	if c.Exercise != European || c.BarrierType != NoBarrier || c.Maturity == 0 {
		return math.NaN()
	}
	if r.Price-r.ErrorEstimate <= r.Discount*spec.Payoff(c, r.Forward) {
		return math.NaN()
	}
	return black.ImpliedVol(spec.Sign(c.Type), r.Forward, c.Strike, c.Maturity, r.Price/r.Discount)
}
