package spec

import (
	"errors"
	"fmt"
	"math"
	"sort"
)

// A Curve gives discount factors P(t), log-linear between its pillars, from
// P(0) = 1, with the last forward rate held past the last pillar. The zero
// value is a zero rate.
type Curve struct {
	Times        []float64 // Years, positive and rising.
	LogDiscounts []float64 // ln P at each time.
}

// LogDiscount returns ln P(t) for t in years.
func (c Curve) LogDiscount(t float64) float64 {
	if len(c.Times) == 0 {
		return 0
	}
	i := min(sort.SearchFloat64s(c.Times, t), len(c.Times)-1)
	var start, logStart float64
	if i > 0 {
		start, logStart = c.Times[i-1], c.LogDiscounts[i-1]
	}
	return logStart + (c.LogDiscounts[i]-logStart)*(t-start)/(c.Times[i]-start)
}

// Discount returns P(t) for t in years.
func (c Curve) Discount(t float64) float64 { return math.Exp(c.LogDiscount(t)) }

// Accrual returns ∫f(0,s)ds = ln P(from)/P(to), the forward rate summed over a period.
func Accrual(c Curve, from, to float64) float64 { return c.LogDiscount(from) - c.LogDiscount(to) }

// CheckCurve reports why c is not a usable curve.
func CheckCurve(c Curve) error {
	if len(c.Times) != len(c.LogDiscounts) {
		return errors.New("must have one discount factor for each time")
	}
	previous := 0.0
	for i, t := range c.Times {
		if !(t > previous) || math.IsInf(t, 0) {
			return fmt.Errorf("must have positive, rising times, but has %g after %g", t, previous)
		}
		if !finite(c.LogDiscounts[i]) {
			return fmt.Errorf("must have a positive discount factor at %g years", t)
		}
		previous = t
	}
	return nil
}
