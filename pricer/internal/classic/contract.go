package classic

import (
	"context"
	"math"

	"hhwdesk/pricer/internal/spec"
)

// A value is one grid's answer at today's spot.
type value struct {
	price, delta, gamma float64
	// kinkError is the most that the strike's place between two nodes can
	// cost, S²ΓΔy²/12. It varies erratically, so two grids can miss it.
	kinkError float64
	// hiddenValue sizes the time value of an American that the grid exercises
	// at once. Coarser grids exercise it too, and so show no error.
	hiddenValue float64
}

// valueOn prices c on g. Its answer means nothing once ctx has ended.
func valueOn(ctx context.Context, task *spec.Task, c *spec.Contract, g grid) value {
	m := task.Model
	s := newSweep(newLattice(m, c.Maturity, g.timeSteps), g.spaceSteps+1, c.Exercise == spec.American)
	solve := func(barrier spec.BarrierType, atBarrier, deduction float64) value {
		y := newAxis(m, c, barrier, g)
		y.atBarrier = atBarrier
		for i := range s.payoff {
			s.payoff[i] = spec.Payoff(c, y.spot(i)) - deduction
		}
		s.axis = y
		row := s.run(ctx, task.Team)
		v := y.read(row)
		if s.american {
			v.hiddenValue = s.hiddenValue(row)
		}
		return v
	}

	switch {
	case spec.IsKnockIn(c.BarrierType):
		// Paths that miss the barrier give up the payoff and get the rebate.
		all, missed := solve(spec.NoBarrier, 0, 0), solve(c.BarrierType, 0, c.Rebate)
		return value{all.price - missed.price, all.delta - missed.delta, all.gamma - missed.gamma, all.kinkError + missed.kinkError, 0}
	case c.Exercise == spec.American:
		// The holder can exercise just before the barrier is hit.
		v := solve(c.BarrierType, max(c.Rebate, spec.Payoff(c, c.Barrier)), 0)
		v.price = max(v.price, spec.Payoff(c, m.Spot))
		return v
	}
	return solve(c.BarrierType, c.Rebate, 0)
}

// hiddenValue returns the largest time value within one step's deviation of the
// spot, if the spot has none. Exercise on the grid's dates alone moves the
// boundary by less than that.
func (s *sweep) hiddenValue(row []float64) (most float64) {
	reach := 1 + math.Sqrt(spec.MeanVariance(s.model, s.h))/s.axis.step
	for i := range row {
		distance, timeValue := math.Abs(float64(i)-s.axis.today), row[i]-s.payoff[i]
		switch {
		case distance <= 0.5 && timeValue > 0:
			return 0
		case distance <= reach:
			most = max(most, timeValue)
		}
	}
	return most
}
