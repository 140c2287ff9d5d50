package htfd

import (
	"context"
	"math"

	"hhwdesk/pricer/internal/spec"
	"hhwdesk/pricer/internal/team"
)

// A ladder is the solves of one problem on doubling grids.
type ladder struct {
	*problem
	grid     grid
	rungs    int               // Solves so far.
	spent    bool              // The next would pass the limits.
	readings map[int][]reading // By target, one for each rung.
	opens    [][]int           // The targets of each rung.
	size     estimate          // Of the last grid.
}

func newLadder(p *problem, g grid) *ladder {
	return &ladder{problem: p, grid: g, readings: map[int][]reading{}}
}

func (d *ladder) last(i int) *reading { return &d.readings[i][d.rungs-1] }

func (d *ladder) periods(rung int) []period { return d.schedule(d.grid, d.firstFactor(d.grid)<<rung) }

// climb solves on the next grid, and reads the open targets.
func (d *ladder) climb(ctx context.Context, crew *team.Team, targets []target, open []int) error {
	l := d.layOut(d.periods(d.rungs), targets, open)
	if d.spent = !(l.fits(1)); d.spent {
		return nil
	}
	hold, err := l.solve(ctx, crew)
	if err != nil {
		return err
	}
	for _, i := range open {
		d.readings[i] = append(d.readings[i], l.read(&hold, targets[i]))
	}
	const leastGrowth = 2.5 // Laying out a grid that cannot fit would itself be costly.
	d.opens = append(d.opens, open)
	d.rungs, d.size, d.spent = d.rungs+1, l.size(), !l.fits(leastGrowth)
	return nil
}

// distrust widens an error bound if the effort limit has left the last grid too
// coarse for the model, since such grids can agree long before they are right.
// If it is far too coarse, all of the option's time value is in doubt.
func (d *ladder) distrust(bound, y float64) float64 {
	shortfall := 4 * d.leastSteps() / float64(d.grid.steps<<d.rungs)
	if shortfall <= 3 {
		return bound * max(shortfall, 1)
	}
	asset, cash := math.Exp(y)*d.model.Dividend.Discount(d.maturity), d.model.Rate.Discount(d.maturity)
	if d.watchesPath() {
		asset, cash = max(asset, math.Exp(y)), max(cash, 1)
	}
	return max(bound, min(d.deviation(), 1)*max(asset, cash))
}

// gammaLags reports whether a plain European's gamma still moves by a percent,
// as it can near a sharp peak of the density once the price has settled. That
// is worth a few more grids.
func (d *ladder) gammaLags(i int, y float64) bool {
	const mostRungs = 6
	if d.watchesPath() || d.rungs >= mostRungs {
		return false
	}
	var gamma [trustedRungs]float64
	for k, r := range d.readings[i][d.rungs-trustedRungs:] {
		gamma[k] = r.curvature - r.slope
	}
	const density = 0.4 // Of a normal law, at its mean.
	size := max(math.Abs(gamma[2]), density*math.Exp(y)/d.deviation()/10)
	return max(math.Abs(gamma[2]-gamma[1]), math.Abs(gamma[1]-gamma[0])/4) > 0.01*size
}

// fits reports whether a lattice some times as large is within the limits.
func (l *lattice) fits(times float64) bool {
	return times*l.points <= l.effort && times*l.bytes() <= spec.MemoryLimit
}

// firstFactor is 2, which makes the steps pair up, unless the contract's own
// dates already give more steps than that.
func (p *problem) firstFactor(g grid) int {
	if len(p.exerciseDates)+len(p.dividends) >= max(2*g.steps, 16) {
		return 1
	}
	return 2
}

// layOut returns the lattice for some targets, which are in order of y.
func (p *problem) layOut(periods []period, targets []target, open []int) *lattice {
	steps := 0
	for i := range periods {
		steps += periods[i].steps
	}
	low, high := targets[open[0]].y-p.probe, targets[open[len(open)-1]].y+p.probe
	return newLattice(p, periods, low, high, tightest(targets, open)/float64(steps))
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

// affordable coarsens a grid until its third rung fits the effort limit. It
// works up from a small one, since laying out a huge one is itself slow.
func (p *problem) affordable(g grid, targets []target, open []int) grid {
	const cheap = 16
	power := 2 + float64(len(p.rates))/2 // Of the steps, in the cost.
	for steps := cheap; steps < g.steps; steps *= 2 {
		trial := g.withSteps(steps)
		room := math.Pow(p.effort/p.layOut(p.schedule(trial, p.firstFactor(g)), targets, open).points, 1/power) / 4
		if room < 2 && room > 0 {
			return g.withSteps(min(max(int(room*float64(steps)), cheap/2), g.steps))
		}
	}
	return g
}

// size returns an estimate that holds only the lattice's counts of steps.
func (l *lattice) size() estimate {
	dy := l.levels[len(l.levels)-2].step.dy.Step
	return estimate{timeSteps: len(l.levels) - 1, spaceSteps: int(math.Round(spanDeviations * l.deviation() / dy))}
}
