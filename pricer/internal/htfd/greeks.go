package htfd

import (
	"context"
	"math"
	"slices"

	"hhwdesk/pricer/internal/spec"
)

// A part is one term of an estimate: a ladder's rung, extrapolated with the one before.
type part struct {
	*ladder
	rung       int
	sign, gain float64
}

// A rerun is a rung solved again in a shifted market.
type rerun struct {
	*ladder
	rung  int
	shift spec.Shift
}

// addGreeks differentiates the very sums that gave the prices. Each rung is
// solved again on its own grid, so that its error cancels in the difference.
// The slope is extrapolated as the price is. Its second-order term is small, and
// so is taken from the coarser rung alone.
func (r refiner) addGreeks(ctx context.Context, bumps [len(spec.Greeks{})]spec.Bump, targets []target, estimates []estimate) error {
	changes := map[rerun]map[int]float64{}
	var reruns []rerun
	for i := range estimates {
		for _, p := range estimates[i].parts {
			for _, bump := range bumps {
				for _, run := range p.reruns(bump) {
					if changes[run] == nil {
						changes[run], reruns = map[int]float64{}, append(reruns, run)
					}
				}
			}
		}
	}
	slices.SortStableFunc(reruns, func(a, b rerun) int { return b.rung - a.rung }) // The longest first.
	r.crew.Each(len(reruns), func(_, k int) { reruns[k].solve(ctx, r, targets, changes[reruns[k]]) })

	for i := range estimates {
		for _, p := range estimates[i].parts {
			for g, bump := range bumps {
				runs := p.reruns(bump)
				fine, coarse, far := changes[runs[0]][i], changes[runs[1]][i], changes[runs[2]][i]
				estimates[i].greeks[g] += p.sign * (bump.Slope(fine+p.gain*(fine-coarse)) + bump.Bend(coarse, far))
			}
		}
	}
	return ctx.Err()
}

func (p part) reruns(b spec.Bump) [3]rerun {
	return [3]rerun{{p.ladder, p.rung, b.Near}, {p.ladder, p.rung - 1, b.Near}, {p.ladder, p.rung - 1, b.Far}}
}

// solve stores the change in each of the rung's targets, or NaN if there is none to be had.
func (run rerun) solve(ctx context.Context, r refiner, targets []target, changes map[int]float64) {
	open := run.opens[run.rung]
	for _, i := range open {
		changes[i] = math.NaN()
	}
	shifted := run.shifted(run.shift)
	l := shifted.layOut(run.freeze(run.periods(run.rung), run.maturity-shifted.maturity), targets, open)
	const room = 0.5 // A shift may take a grid that just fitted a little past the limits.
	if !l.fits(room) {
		return
	}
	if hold, err := l.solve(ctx, r.crew); err == nil {
		for _, i := range open {
			changes[i] = l.read(&hold, targets[i]).value - run.readings[i][run.rung].value
		}
	}
}

// shifted returns the problem in a shifted market. Its dates are left to freeze.
func (p *problem) shifted(s spec.Shift) *problem {
	out := *p
	out.model = new(spec.ShiftModel(*p.model, s))
	out.maturity -= s.Days / spec.DaysInYear
	return &out
}

// freeze ties periods to this problem's choice of branches, and lets some years
// pass by shortening the steps up to the contract's first date.
func (p *problem) freeze(periods []period, years float64) []period {
	first := p.dates()[0].end
	for i := range periods {
		q := &periods[i]
		q.frozen = newVarianceTree(p.model, q.step(), q.nodeStep)
		q.start, q.end = q.start-years*min(q.start/first, 1), q.end-years*min(q.end/first, 1)
	}
	return periods
}
