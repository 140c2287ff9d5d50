package classic

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

const (
	// deviations is the grid's reach on each side of the spot, beside the drift.
	deviations = 5
	// minDeviation gives a grid to a model with no volatility.
	minDeviation = 1e-4
	// A barrier further than this many reaches from the spot is never hit.
	barrierReaches = 2
	// margin is the number of cells that a stored row has past each end.
	margin = 8
)

// An axis is the log-spot grid. An end is a Neumann end or a barrier.
type axis struct {
	points                  int
	step                    float64 // Δy.
	today                   float64 // The spot's place, in steps from the first point.
	spotToday               float64
	lowBarrier, highBarrier bool
	atBarrier               float64 // The option's value there.
}

func newAxis(m *spec.Model, c *spec.Contract, barrier spec.BarrierType, g grid) *axis {
	y := &axis{points: g.spaceSteps + 1, spotToday: m.Spot}
	usual := logSpotReach(m, c.Maturity)
	below, above := g.width*usual, g.width*usual
	if distance := math.Abs(math.Log(c.Barrier / m.Spot)); barrier != spec.NoBarrier && distance < barrierReaches*above {
		if spec.IsUp(barrier) {
			y.highBarrier, above = true, distance
		} else {
			y.lowBarrier, below = true, distance
		}
	}
	y.step = (below + above) / float64(g.spaceSteps)
	y.today = float64(g.spaceSteps) * (below / (below + above))
	return y
}

// logSpotReach returns how far the grid runs from today's log-spot.
func logSpotReach(m *spec.Model, years float64) float64 {
	variance := spec.TailVariance(m, years) +
		rateVariance(m.KappaR, m.SigmaR, years) + rateVariance(m.KappaQ, m.SigmaQ, years)
	drift := m.Dividend.LogDiscount(years) - m.Rate.LogDiscount(years)
	return deviations*max(math.Sqrt(variance), minDeviation) + math.Abs(drift)
}

func (y *axis) spot(i int) float64 { return y.spotToday * math.Exp((float64(i)-y.today)*y.step) }

// at returns row[i] for any i. Past an end, values are flat, or odd about a
// barrier: that counts the paths that cross it and return within one step.
func (y *axis) at(row []float64, i int) float64 {
	last := len(row) - 1
	switch {
	case i < 0 && y.lowBarrier:
		return 2*y.atBarrier - row[min(-i, last)]
	case i > last && y.highBarrier:
		return 2*y.atBarrier - row[max(2*last-i, 0)]
	}
	return row[min(max(i, 0), last)]
}

// pin sets the value at the barrier, if there is one.
func (y *axis) pin(row []float64) {
	if y.lowBarrier {
		row[0] = y.atBarrier
	}
	if y.highBarrier {
		row[len(row)-1] = y.atBarrier
	}
}

// fillMargins completes a stored row from its interior.
func (y *axis) fillMargins(stored []float64) {
	row := stored[margin : margin+y.points]
	for i := range margin {
		stored[i], stored[margin+y.points+i] = y.at(row, i-margin), y.at(row, y.points+i)
	}
}

// read takes the price and its derivatives from the parabola nearest the spot.
func (y *axis) read(row []float64) value {
	i := 1
	if y.today > 1 { // Not so for NaN, from inputs that overflow.
		i = min(int(math.Round(y.today)), y.points-2)
	}
	t := y.today - float64(i)
	first, second := (row[i+1]-row[i-1])/2, row[i+1]-2*row[i]+row[i-1]
	slope := (first + t*second) / y.step
	convexity := second/(y.step*y.step) - slope
	return value{
		price: row[i] + t*(first+t*second/2),
		delta: slope / y.spotToday, gamma: convexity / y.spotToday / y.spotToday,
		kinkError: math.Abs(convexity) * y.step * y.step / 12,
	}
}
