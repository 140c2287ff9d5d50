package htfd

import (
	"context"
	"fmt"
	"math"

	"hhwdesk/pricer/internal/spec"
)

// onFixedGrid answers each target on the user's grid, without extrapolation.
// The error is measured against chosen grids, since nothing says that the
// user's is fine enough for coarser ones to reveal it.
func (r refiner) onFixedGrid(ctx context.Context, targets []target, s spec.Settings) ([]estimate, error) {
	g := r.fixedGrid(s)
	estimates := make([]estimate, len(targets))
	for _, cluster := range r.clusters(targets) {
		what := fmt.Sprintf("a grid of %d time steps and %.0f space steps", g.steps, spanDeviations*r.deviation()/g.dy)
		if bytes := r.leastBytes(g); bytes > spec.MemoryLimit {
			refuse(estimates, cluster, spec.TooLarge(what, bytes))
			continue
		}
		l := r.layOut(r.schedule(g, 1), targets, cluster)
		if l.bytes() > spec.MemoryLimit {
			refuse(estimates, cluster, spec.TooLarge(what, l.bytes()))
			continue
		}
		if math.IsInf(l.points, 1) {
			refuse(estimates, cluster, spec.Unpriced(spec.Failed, "%s is too coarse for this model", what))
			continue
		}
		hold, err := l.solve(ctx, r.crew)
		if err != nil {
			return nil, err
		}
		for _, i := range cluster {
			targets[i].tolerance /= 2
		}
		if err := r.refine(ctx, targets, cluster, estimates); err != nil {
			return nil, err
		}
		for _, i := range cluster {
			if chosen := estimates[i]; chosen.refusal == nil {
				estimates[i] = l.size()
				estimates[i].figures, estimates[i].parts = l.read(&hold, targets[i]).figures, chosen.parts
				estimates[i].error = chosen.error + math.Abs(estimates[i].value-chosen.value)
			}
		}
	}
	return estimates, nil
}

// fixedGrid takes whichever of the two counts is missing from the chosen grid's shape.
func (r refiner) fixedGrid(s spec.Settings) grid {
	chosen := r.firstGrid()
	g := grid{steps: s.TimeSteps, dy: spanDeviations * r.deviation() / float64(s.SpaceSteps)}
	if s.TimeSteps == 0 {
		finer := chosen.dy / g.dy
		g.steps = 2 * int(min(math.Ceil(float64(chosen.steps)*finer*finer/2), 256))
	}
	if s.SpaceSteps == 0 {
		g = chosen.withSteps(g.steps)
	}
	g.dy = min(g.dy, 1)
	return g
}

// leastBytes sizes a grid without laying it out, which for an absurd one would
// itself be slow. Each tree spans about ±2.5√steps nodes.
func (r refiner) leastBytes(g grid) float64 {
	across := func(kappa float64) float64 {
		return 3 * math.Sqrt(float64(g.steps)*spec.Decay(2*kappa, r.maturity)/r.maturity)
	}
	nodes := 1.0
	if r.model.SigmaV > 0 {
		nodes = across(r.model.KappaV)
	}
	cells := nodes * spanDeviations * r.deviation() / g.dy
	for i := range r.rates {
		cells *= across(r.rates[i].kappa)
	}
	return 16*cells + nodeBytes*nodes*float64(g.steps)
}
