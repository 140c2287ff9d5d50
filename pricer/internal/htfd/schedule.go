package htfd

import (
	"cmp"
	"math"
	"slices"

	"hhwdesk/pricer/internal/spec"
)

// A grid is the shape of a family of lattices. Multiplying its steps by a
// factor divides Δy by that factor's root, so that every error shrinks together.
type grid struct {
	steps int     // Over the whole maturity, before dates and zoom add theirs.
	dy    float64 // The log-spot spacing that goes with those steps.
	// zoom is how many times, towards today, the time step is quartered and Δy
	// halved. A spot close to an exercise boundary or a barrier needs that.
	zoom int
}

// withSteps returns the grid of the same family with another number of steps.
func (g grid) withSteps(steps int) grid {
	return grid{steps: steps, dy: g.dy * math.Sqrt(float64(g.steps)/float64(steps)), zoom: g.zoom}
}

// A period is a stretch of equal steps that ends on a date of the contract.
type period struct {
	start, end float64
	steps      int
	dy         float64
	nodeStep   float64       // The length of step that the trees' nodes are spaced for.
	frozen     *varianceTree // Set in a bumped solve.

	exercise bool    // At its end.
	dividend float64 // At its end.
}

func (p *period) step() float64 { return (p.end - p.start) / float64(p.steps) }

// sameTime is the share of the maturity within which two dates are one.
const sameTime = 1e-9

// schedule cuts the option's life into periods, with g's steps times factor.
func (p *problem) schedule(g grid, factor int) []period {
	step := p.maturity / float64(g.steps)
	zoomEnd := func(zoom int) float64 { return 2 * step / math.Pow(4, float64(zoom)) }

	periods := p.dates()
	for zoom := 1; zoom <= g.zoom; zoom++ {
		end := zoomEnd(zoom)
		near := func(q period) bool { return q.end > end/1.5 && q.end <= 1.5*end }
		if !slices.ContainsFunc(periods, near) && end < p.maturity {
			at := slices.IndexFunc(periods, func(q period) bool { return q.end > end })
			periods = slices.Insert(periods, at, period{end: end})
		}
	}

	var previous period
	for i := range periods {
		q := &periods[i]
		q.start, q.dy = previous.end, g.dy/math.Sqrt(float64(factor))
		longest := step
		for zoom := 1; zoom <= g.zoom && q.end <= 1.5*zoomEnd(zoom); zoom++ {
			longest, q.dy = longest/4, q.dy/2
		}
		q.steps = factor * max(int(math.Ceil((q.end-q.start)/longest-0.2)), 1)
		// A short gap between dates keeps the nodes that it finds; its own would be too many.
		if q.nodeStep = q.step(); q.nodeStep < previous.nodeStep/3 {
			q.nodeStep = previous.nodeStep
		}
		previous = *q
	}
	return periods
}

// dates returns a period for each future date of the contract, in order.
func (p *problem) dates() []period {
	dates := []period{{end: p.maturity, exercise: true}}
	for _, t := range p.exerciseDates {
		if t > 0 {
			dates = append(dates, period{end: t, exercise: true})
		}
	}
	for _, d := range p.dividends {
		dates = append(dates, period{end: d.Time, dividend: d.Amount})
	}
	slices.SortStableFunc(dates, func(a, b period) int { return cmp.Compare(a.end, b.end) })
	merged := dates[:1]
	for _, date := range dates[1:] {
		if last := &merged[len(merged)-1]; date.end-last.end < sameTime*p.maturity {
			*last = period{end: date.end, exercise: last.exercise || date.exercise, dividend: last.dividend + date.dividend}
		} else {
			merged = append(merged, date)
		}
	}
	return merged
}

// deviation returns about the standard deviation of the final log-spot.
func (p *problem) deviation() float64 {
	variance := spec.MeanVariance(p.model, p.maturity)
	// With next to no volatility the grid must still span what is certain to happen.
	certain := 0.0
	for _, d := range p.dividends {
		certain += min(d.Amount, 1)
	}
	if p.watchesPath() {
		certain += math.Abs(p.model.Rate.LogDiscount(p.maturity) - p.model.Dividend.LogDiscount(p.maturity))
	}
	return max(math.Sqrt(max(variance+p.rateVariance(p.maturity), variance/4)), certain/50, 1e-7)
}

// leastSteps returns half the steps at which errors begin to fall at their proper rate.
func (p *problem) leastSteps() float64 {
	const stepsPerDecay = 0.75 // In the time 1/κ.
	m, years, deviation := p.model, p.maturity, p.deviation()
	steps := max(3, 2*deviation*deviation)
	if m.SigmaV > 0 {
		steps = max(steps, stepsPerDecay*m.KappaV*years, min(m.SigmaV*years/deviation, 256))
	}
	for i := range p.rates {
		steps = max(steps, stepsPerDecay*p.rates[i].kappa*years)
	}
	return steps
}

// firstGrid returns the coarsest useful family of grids.
func (p *problem) firstGrid() grid {
	m, years, deviation := p.model, p.maturity, p.deviation()
	g := grid{steps: int(math.Ceil(min(p.leastSteps(), 512)))}
	if m.SigmaV == 0 && len(p.rates) == 0 {
		g.steps = max(g.steps, p.oneRowSteps)
	}
	// roughness is about Var(∫V)/E(∫V)². Where it is large, most paths have
	// far less variance than the mean, and the spot's law has a narrow peak.
	roughness := m.SigmaV * m.SigmaV * spec.DecayProductIntegral(m.KappaV, m.KappaV, years) *
		spec.MeanVariance(m, years) / years / math.Pow(deviation, 4)
	cells := math.Sqrt(min(float64(g.steps), 8)) * math.Pow(1+min(roughness, 100), 0.35) // In one deviation.
	if p.watchesEveryStep() {                                                            // Resolve what one step spreads.
		cells = max(cells, math.Sqrt(float64(g.steps)))
	}
	cells = max(cells, math.Sqrt(float64(len(p.exerciseDates))/2))
	g.dy = min(deviation/cells, 0.4)
	return g
}
