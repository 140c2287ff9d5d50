package classic

import (
	"context"

	"hhwdesk/pricer/internal/spec"
)

// A value is one grid's answer at today's spot.
type value struct {
	price, delta, gamma float64
	// kinkError is the most that the strike's place between two nodes can
	// cost, S²ΓΔy²/12. It varies erratically, so two grids can miss it.
	kinkError float64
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
		return y.read(s.run(ctx, task.Team))
	}

	switch {
	case spec.IsKnockIn(c.BarrierType):
		// Paths that miss the barrier give up the payoff and get the rebate.
		all, missed := solve(spec.NoBarrier, 0, 0), solve(c.BarrierType, 0, c.Rebate)
		return value{all.price - missed.price, all.delta - missed.delta, all.gamma - missed.gamma, all.kinkError + missed.kinkError}
	case c.Exercise == spec.American:
		// The holder can exercise just before the barrier is hit.
		v := solve(c.BarrierType, max(c.Rebate, spec.Payoff(c, c.Barrier)), 0)
		v.price = max(v.price, spec.Payoff(c, m.Spot))
		return v
	}
	return solve(c.BarrierType, c.Rebate, 0)
}
