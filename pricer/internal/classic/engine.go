// Package classic is the hybrid tree/finite-difference scheme as Briani,
// Caramellino and Zanette print it: binomial trees for the variance and the
// rates, and one implicit step for the log-spot at each node. It is first order.
package classic

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"hhwdesk/pricer/internal/binomial"
	"hhwdesk/pricer/internal/spec"
)

// HTFD prices each contract on a fixed grid of its own.
var HTFD = spec.Engine{
	Group: func(_ *spec.Model, c *spec.Contract) any { return c },
	Price: price,
}

const (
	defaultTimeSteps, defaultSpaceSteps = 50, 200
	minSpaceSteps                       = 4
	// Below these, halving a grid says little about its error.
	trustedTimeSteps, trustedSpaceSteps = 8, 24
	// Above this κh, the estimate's longest step forgets where a factor started.
	trustedPull = 0.25
	// An estimate earns a warning above both of these shares, of price and of spot.
	roughShare, negligibleShare = 0.05, 1e-4
)

// A grid is the size of one solve.
type grid struct {
	timeSteps, spaceSteps int
	width                 float64 // The log-spot's range, in units of the usual one.
}

func price(ctx context.Context, task spec.Task) ([]spec.Quote, error) {
	quotes := make([]spec.Quote, len(task.Contracts))
	for i := range quotes {
		quotes[i] = quote(ctx, &task, &task.Contracts[i])
	}
	return quotes, ctx.Err()
}

func quote(ctx context.Context, task *spec.Task, c *spec.Contract) spec.Quote {
	m := task.Model
	if reason := whyUnsupported(m, c); reason != "" {
		return spec.Unpriced(spec.Skipped, "HTFD-classic %s: use HTFD", reason)
	}
	g := grid{cmp.Or(task.Settings.TimeSteps, defaultTimeSteps), cmp.Or(task.Settings.SpaceSteps, defaultSpaceSteps), 1}
	if bytes := bytesNeeded(m, c.Maturity, g); bytes > spec.MemoryLimit {
		return spec.TooLarge(fmt.Sprintf("a grid of %d time_steps by %d space_steps", g.timeSteps, g.spaceSteps), bytes)
	}
	g.spaceSteps = usableSpaceSteps(g.spaceSteps)
	on := func(g grid) value { return valueOn(ctx, task, c, g) }

	v := on(g)
	q := spec.Priced(max(v.price, 0), estimate(m, c.Maturity, g, v, on))
	q.Delta, q.Gamma, q.TimeSteps, q.SpaceSteps = v.delta, v.gamma, g.timeSteps, g.spaceSteps
	q.ErrorEstimate = max(q.ErrorEstimate+lostTail(ctx, task, c, g), -v.price)
	if q.Message = doubt(m, c.Maturity, &q); q.Message != "" {
		q.Status = spec.Warning
	}
	return q
}

func whyUnsupported(m *spec.Model, c *spec.Contract) string {
	paid := func(d spec.CashDividend) bool { return d.Time <= c.Maturity && d.Amount != 0 }
	switch {
	case c.Exercise == spec.Bermudan:
		return "does not price Bermudan exercise"
	case slices.ContainsFunc(m.CashDividends, paid):
		return "does not price cash dividends"
	}
	return ""
}

// usableSpaceSteps rounds up to an even number, which puts the spot on a node.
func usableSpaceSteps(steps int) int { return max(steps+steps%2, minSpaceSteps) }

// estimate bounds the error of fine, the value on g. It changes the time step,
// the space step and the width one at a time, so that their errors cannot cancel.
func estimate(m *spec.Model, years float64, g grid, fine value, on func(grid) value) float64 {
	halve := func(steps int) int { return cmp.Or(steps/2, 2) }
	timeSteps, spaceSteps := halve(g.timeSteps), usableSpaceSteps(g.spaceSteps/2)
	longSteps := on(grid{timeSteps, g.spaceSteps, 1}).price
	longerSteps := on(grid{halve(timeSteps), g.spaceSteps, 1}).price
	coarse := on(grid{timeSteps, spaceSteps, 1}).price
	wide := on(grid{timeSteps, 2 * spaceSteps, 2}).price

	// Multiple jumps make convergence uneven, so two grids can agree by chance.
	change := max(math.Abs(fine.price-longSteps), math.Abs(longSteps-longerSteps)/2)
	// At first order the error equals the change. The order is lower without
	// Feller's condition, and where V's drift outruns its jumps.
	timeSafety := 2.0
	if m.SigmaV*m.SigmaV > 2*m.KappaV*m.ThetaV || newExtent(m, years, g.timeSteps).centred {
		timeSafety = 4
	}
	const beyondReach = 1e-6 // Of spot: what the ends of the trees and the grid can hide.
	return timeSafety*change + math.Abs(longSteps-coarse) + 2*math.Abs(wide-coarse) +
		fine.kinkError + fine.hiddenValue + beyondReach*m.Spot
}

// lostTail returns what g misses of the asset's own value, where a call rests
// on a tail so heavy that a wider grid would miss it too.
func lostTail(ctx context.Context, task *spec.Task, c *spec.Contract, g grid) float64 {
	m := task.Model
	if c.Type == spec.Put || c.BarrierType == spec.UpAndOut || c.Maturity < spec.ExplosionTime(m)/2 {
		return 0
	}
	asset := spec.Contract{Type: spec.Call, Exercise: spec.European, Maturity: c.Maturity}
	return math.Abs(valueOn(ctx, task, &asset, g).price - m.Spot*m.Dividend.Discount(c.Maturity))
}

// doubt returns why a quote must not pass as ok, or "".
func doubt(m *spec.Model, years float64, q *spec.Quote) string {
	fastest := spec.FastestReversion(m)
	if m.V0 != m.ThetaV { // Even a certain V then crowds its variance into few steps.
		fastest = max(fastest, m.KappaV)
	}
	neededSteps := math.Ceil(fastest * years / trustedPull)
	switch {
	case !binomial.Attainable(m):
		return "binomial trees cannot reach these values of rho_vr, rho_vq and rho_rq together: use HTFD"
	case q.TimeSteps < trustedTimeSteps || q.SpaceSteps < trustedSpaceSteps:
		return fmt.Sprintf("error_estimate is unreliable below %d time_steps or %d space_steps", trustedTimeSteps, trustedSpaceSteps)
	case q.ErrorEstimate > max(roughShare*q.Price, negligibleShare*m.Spot):
		return fmt.Sprintf("error_estimate is over %g%% of the price: raise time_steps and space_steps, or use HTFD", 100*roughShare)
	case spec.HasWildRates(m, years):
		return "error_estimate is unreliable with sigma_r or sigma_q this large at this maturity"
	case float64(q.TimeSteps) < neededSteps:
		return fmt.Sprintf("error_estimate is unreliable below %.0f time_steps with mean reversion this fast", neededSteps)
	}
	return ""
}
