package htfd

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

// ratio returns by how much the error falls when the steps double: order 2, or
// 3/2 where a boundary is watched all the time.
func (p *problem) ratio() float64 {
	if p.watchesEveryStep() {
		return 2 * math.Sqrt2
	}
	return 4
}

// isRough reports whether the error may fall more slowly than the step: where V
// lingers at zero, its steps stay large beside it however short they are.
func (p *problem) isRough() bool {
	return 2*p.model.KappaV*p.model.ThetaV < p.model.SigmaV*p.model.SigmaV || p.barrier != nil
}

// barelyDiffuses reports whether the spot has too little noise of its own to
// smooth what exercise or a barrier does to a row. The errors are then erratic.
func (p *problem) barelyDiffuses() bool {
	return p.watchesEveryStep() && spec.MeanVariance(p.model, p.maturity) < 0.05*p.deviation()*p.deviation()
}

// A limit is where readings on doubling grids are heading.
type limit struct {
	figures
	gain  float64 // The share of the last change that is still to come.
	error float64
}

// extrapolate returns the limit with the tighter bound.
func (p *problem) extrapolate(readings []reading) limit {
	best := p.atProperRate(readings)
	if p.barrier != nil {
		if seen, steady := atSeenRate(readings); steady && seen.error < best.error {
			best = seen
		}
	}
	fine, middle := &readings[len(readings)-1], &readings[len(readings)-2]
	best.figures, best.error = fine.plus(best.gain, fine.plus(-1, middle.figures)), best.error+fine.layer
	return best
}

// atSeenRate is Aitken's extrapolation, for where a barrier meets V = 0 with the
// spot heading for it. That corner is singular, and the order falls to 1 or less.
// The bound covers how the last three extrapolations differ, and a quarter of the correction.
func atSeenRate(readings []reading) (l limit, steady bool) {
	const slowest, fastest = 1.3, 2.5 // Ratios of one change to the next.
	var limits [3]float64
	if len(readings) < len(limits)+2 {
		return l, false
	}
	var change float64
	for k := range limits {
		r := readings[len(readings)-len(limits)-2+k:]
		change = r[2].value - r[1].value
		ratio := (r[1].value - r[0].value) / change
		if !(ratio > slowest && ratio < fastest) {
			return l, false
		}
		l.gain = 1 / (ratio - 1)
		limits[k] = r[2].value + l.gain*change
	}
	l.error = max(2*math.Abs(limits[2]-limits[1]), math.Abs(limits[1]-limits[0]), l.gain*math.Abs(change)/4)
	return l, true
}

// atProperRate is Richardson's extrapolation. With d₁ and d₂ the last two
// changes, an error of ah + bh² would leave (5d₂ - d₁)/3 to come. The bound is
// the distance to that, and at least most of the correction made. For a rough
// problem it also covers the change between the last two extrapolations, and any
// slower rate that the readings show.
func (p *problem) atProperRate(readings []reading) limit {
	last := len(readings) - 1
	fine, middle := &readings[last], &readings[last-1]
	gain := 1 / (p.ratio() - 1)

	var change, earlier, disagreement float64
	rough, beside := p.isRough() || last < 2, 0.5
	if rough {
		beside = 0.7
	}
	for i, weight := range [3]float64{1, beside, beside} {
		value := func(r *reading) float64 { return weight * [3]float64{r.value, r.beside[0], r.beside[1]}[i] }
		second, first := value(fine)-value(middle), 0.0
		if last > 1 {
			first = value(middle) - value(&readings[last-2])
		}
		change, earlier = max(change, math.Abs(second)), max(earlier, math.Abs(first))
		disagreement = max(disagreement, math.Abs((5*second-first)/3-gain*second))
		if rough {
			disagreement = max(disagreement, math.Abs((1+gain)*second-gain*first))
		}
	}
	bound := max(1.25*disagreement, 0.75*gain*change)
	if rough && earlier < 2*change {
		bound = max(bound, change/max(earlier/change-1, 0.4))
	}
	if p.barelyDiffuses() {
		bound = max(bound, earlier/2)
	}
	if math.IsNaN(fine.value + change + earlier) {
		bound = math.Inf(1)
	}
	return limit{gain: gain, error: bound}
}
