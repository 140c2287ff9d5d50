package htfd

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"hhwdesk/pricer/internal/spec"
	"hhwdesk/pricer/internal/team"
)

// A refiner solves one problem on ever finer grids.
type refiner struct {
	*problem
	crew *team.Team
}

const (
	// effortLimit is the most cells that one chosen grid may visit: a few seconds.
	// It counts work, not time, so that results do not depend on the machine.
	effortLimit = 5e8
	// cutShare is the part of the tolerance that is set aside for cut nodes and cells.
	cutShare = 0.06
	// spanDeviations is the width, in standard deviations, that space_steps divides.
	spanDeviations = 10
	maxZoom        = 4
)

// toTolerance answers each target, as well as the effort limit allows.
func (r refiner) toTolerance(ctx context.Context, targets []target) ([]estimate, error) {
	estimates := make([]estimate, len(targets))
	for _, cluster := range r.clusters(targets) {
		if err := r.refine(ctx, r.affordable(r.firstGrid(), targets, cluster), targets, cluster, estimates); err != nil {
			return nil, err
		}
	}
	return estimates, nil
}

// clusters sorts the targets' indices by y, and parts them at gaps that would
// cost more to span than a solve of their own.
func (r refiner) clusters(targets []target) (clusters [][]int) {
	order := make([]int, len(targets))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(targets[a].y, targets[b].y) })
	start, gap := 0, spanDeviations*r.deviation()
	for i := range order {
		if i+1 == len(order) || targets[order[i+1]].y-targets[order[i]].y > gap {
			clusters, start = append(clusters, order[start:i+1]), i+1
		}
	}
	return clusters
}

// firstFactor is 2, which makes the steps pair up, unless the contract's own
// dates already give more steps than that.
func (r refiner) firstFactor(g grid) int {
	if len(r.exerciseDates)+len(r.dividends) >= max(2*g.steps, 16) {
		return 1
	}
	return 2
}

// layOut returns the lattice for some targets, which are in order of y.
func (r refiner) layOut(g grid, factor int, targets []target, open []int) *lattice {
	periods := r.schedule(g, factor)
	steps := 0
	for i := range periods {
		steps += periods[i].steps
	}
	low, high := targets[open[0]].y-r.probe(), targets[open[len(open)-1]].y+r.probe()
	return newLattice(r.problem, periods, low, high, tune.cut*tightest(targets, open)/float64(steps))
}

// tightest returns the least tolerance of some targets, within what can be met
// and what is worth saving on.
func tightest(targets []target, open []int) float64 {
	tolerance := 1e-4
	for _, i := range open {
		tolerance = min(tolerance, targets[i].tolerance)
	}
	return max(tolerance, 1e-11)
}

func (l *lattice) fits() bool { return l.points <= effortLimit && l.bytes() <= spec.MemoryLimit }

// affordable coarsens a grid until three doublings of it fit the effort limit.
func (r refiner) affordable(g grid, targets []target, open []int) grid {
	growth := math.Pow(4, 2+float64(len(r.rates))/2)
	for g.steps > 8 && r.layOut(g, r.firstFactor(g), targets, open).points*growth > effortLimit {
		g.steps, g.dy = g.steps*2/3, g.dy*math.Sqrt(1.5)
	}
	return g
}

// refine doubles the steps until each open target meets its tolerance. A
// target that does drops out, which narrows the later grids.
func (r refiner) refine(ctx context.Context, g grid, targets []target, open []int, estimates []estimate) error {
	readings := make(map[int][]reading, len(open))
	for factor, solves := r.firstFactor(g), 1; len(open) > 0; factor, solves = 2*factor, solves+1 {
		l := r.layOut(g, factor, targets, open)
		if !l.fits() {
			if solves <= 2 {
				refuse(estimates, open, spec.Unpriced(spec.Failed,
					"even the coarsest grids for this contract would pass the limits of effort and memory"))
			}
			return nil
		}
		hold, err := l.solve(ctx, r.crew)
		if err != nil {
			return err
		}
		zoom := 0
		for _, i := range open {
			reading := l.read(&hold, targets[i])
			readings[i] = append(readings[i], reading)
			zoom = max(zoom, zoomFor(&reading, targets[i], solves))
		}
		if zoom > 0 && g.zoom == 0 && solves <= 2 {
			g.zoom = zoom
			return r.refine(ctx, g, targets, open, estimates)
		}
		if solves == 1 {
			continue
		}
		cutError := cutShare * tightest(targets, open)
		open = slices.DeleteFunc(slices.Clone(open), func(i int) bool {
			estimates[i] = l.conclude(readings[i], targets[i], cutError)
			return solves >= 3 && estimates[i].error <= targets[i].tolerance
		})
	}
	return nil
}

// zoomFor returns the zoom that keeps the error of the first steps to a small
// part of the tolerance by the third solve.
func zoomFor(r *reading, t target, solves int) int {
	if !r.nearBoundary {
		return 0
	}
	excess := r.layer * math.Pow(2, float64(solves-3)) / (0.25 * t.tolerance)
	return int(min(max(math.Ceil(math.Log(excess)/math.Log(4)), 0), maxZoom))
}

// conclude returns the estimate from a target's readings, the last made on l.
func (l *lattice) conclude(readings []reading, t target, cutError float64) estimate {
	e := l.newEstimate()
	e.figures, e.error = l.extrapolate(readings)
	e.error += cutError
	if now, last := l.exerciseValue(t.y), &readings[len(readings)-1]; l.exercisesToday() && (now > e.value || now == last.value) {
		e.figures = figures{now, now + l.sign, now + l.sign}
	}
	return e
}

func (l *lattice) newEstimate() estimate {
	dy := l.levels[len(l.levels)-2].step.dy.Step
	return estimate{timeSteps: len(l.levels) - 1, spaceSteps: int(math.Round(spanDeviations * l.deviation() / dy))}
}

func refuse(estimates []estimate, open []int, why spec.Quote) {
	for _, i := range open {
		estimates[i] = estimate{refusal: &why}
	}
}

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
		l := r.layOut(g, 1, targets, cluster)
		if l.bytes() > spec.MemoryLimit {
			refuse(estimates, cluster, spec.TooLarge(what, l.bytes()))
			continue
		}
		hold, err := l.solve(ctx, r.crew)
		if err != nil {
			return nil, err
		}
		for _, i := range cluster {
			targets[i].tolerance /= 2
		}
		if err := r.refine(ctx, r.affordable(r.firstGrid(), targets, cluster), targets, cluster, estimates); err != nil {
			return nil, err
		}
		for _, i := range cluster {
			if chosen := estimates[i]; chosen.refusal == nil {
				estimates[i] = l.newEstimate()
				estimates[i].figures = l.read(&hold, targets[i]).figures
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
		g.steps = 2 * int(min(math.Ceil(float64(chosen.steps)*math.Pow(chosen.dy/g.dy, 2)/2), 256))
	}
	if s.SpaceSteps == 0 {
		g.dy = chosen.dy * math.Sqrt(float64(chosen.steps)/float64(g.steps))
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
