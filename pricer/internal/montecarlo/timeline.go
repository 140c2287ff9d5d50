package montecarlo

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"hhwdesk/pricer/internal/spec"
)

// A grid is equal steps up to a horizon.
type grid struct {
	horizon float64
	steps   int
}

func (g grid) step() float64 { return g.horizon / float64(g.steps) }

// stepsTo returns the number of steps that reach t.
func (g grid) stepsTo(t float64) int { return max(int(math.Ceil(t/g.step()-onGrid)), 1) }

// onGrid is how near to a step's end, in steps, a time counts as on it.
const onGrid = 1e-9

// pilot returns the grid that g is compared with: a finer one if g is too
// coarse to have a coarser.
func (g grid) pilot() grid {
	if g.steps < 2*pilotRatio {
		return grid{g.horizon, g.steps * pilotRatio}
	}
	return grid{g.horizon, g.steps / pilotRatio}
}

// A date is the end of a step, and what happens there, in the order of the fields.
type date struct {
	time           float64
	onGrid         bool
	exerciseBefore bool
	drop           float64 // The cash dividend, in units of today's spot.
	exerciseAfter  bool
}

// A timeline is a grid whose steps are divided at the dates that fall inside them.
type timeline struct {
	grid  grid
	dates []date // Today is the first.
}

// dividendDates returns the model's drops. An American may exercise on both sides of each.
func dividendDates(m *spec.Model, american bool) (dates []date) {
	for _, d := range m.CashDividends {
		dates = append(dates, date{time: d.Time, drop: d.Amount / m.Spot, exerciseBefore: american, exerciseAfter: american})
	}
	return dates
}

// newTimeline merges the events with the grid, up to the end of the grid's step that reaches until.
func newTimeline(g grid, until float64, events []date) *timeline {
	steps, slack := g.stepsTo(until), onGrid*g.step()
	all := slices.DeleteFunc(slices.Clone(events), func(d date) bool {
		return d.time <= 0 || d.time > g.step()*float64(steps)+slack
	})
	for n := 1; n <= steps; n++ {
		all = append(all, date{time: g.step() * float64(n), onGrid: true})
	}
	slices.SortStableFunc(all, func(a, b date) int { return cmp.Compare(a.time, b.time) })
	dates := []date{{onGrid: true}, all[0]}
	for _, d := range all[1:] {
		last := &dates[len(dates)-1]
		if d.time > last.time+slack {
			dates = append(dates, d)
			continue
		}
		last.onGrid, last.drop = last.onGrid || d.onGrid, last.drop+d.drop
		last.exerciseBefore, last.exerciseAfter = last.exerciseBefore || d.exerciseBefore, last.exerciseAfter || d.exerciseAfter
	}
	return &timeline{g, dates}
}

func (l *timeline) times() []float64 {
	times := make([]float64, len(l.dates))
	for n, d := range l.dates {
		times[n] = d.time
	}
	return times
}

// locate returns the step in which t falls, and how much of it t takes: exactly 1 at its end.
func (l *timeline) locate(t float64) (step int, share float64) {
	slack := onGrid * l.grid.step()
	step = sort.Search(len(l.dates)-2, func(n int) bool { return l.dates[n+1].time >= t-slack })
	from, to := l.dates[step].time, l.dates[step+1].time
	if to <= t+slack {
		return step, 1
	}
	return step, (t - from) / (to - from)
}

// A chance is a moment to exercise, and the drop that follows it at once, if any.
type chance struct{ time, drop float64 }

// chancesBefore returns the chances, today aside, that come before the payoff at t.
func (l *timeline) chancesBefore(t float64) (chances []chance) {
	step, share := l.locate(t)
	for n, d := range l.dates[1 : step+2] {
		if d.exerciseBefore && (n < step || share == 1) {
			chances = append(chances, chance{d.time, d.drop})
		}
		if d.exerciseAfter && n < step {
			chances = append(chances, chance{d.time, 0})
		}
	}
	return chances
}
