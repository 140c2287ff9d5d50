package htfd

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

// A target is a moneyness at which a value is wanted, per unit of strike.
type target struct{ y, tolerance float64 }

// figures are a value and its derivatives in y.
type figures struct{ value, slope, curvature float64 }

func (f figures) plus(scale float64, g figures) figures {
	return figures{f.value + scale*g.value, f.slope + scale*g.slope, f.curvature + scale*g.curvature}
}

// An estimate is the answer for one target.
type estimate struct {
	figures
	error                 float64
	timeSteps, spaceSteps int
	parts                 []part // What the value is the sum of; none if it is exercise today.
	greeks                spec.Greeks
	refusal               *spec.Quote // In place of the rest.
}

// A reading is one solve's result for one target.
type reading struct {
	figures
	// beside holds the values a little below and above the target. Grids that
	// agree at one spot by accident do not agree at all three.
	beside [2]float64
	// layer is error that refining need not reveal: above all, what exercising
	// only on the levels can cost near today, close to the exercise boundary.
	layer          float64
	deepInExercise bool
}

// less returns the difference of two readings on one grid.
func (r *reading) less(other *reading) reading {
	return reading{
		figures: r.plus(-1, other.figures), layer: max(r.layer, other.layer),
		beside: [2]float64{r.beside[0] - other.beside[0], r.beside[1] - other.beside[1]},
	}
}

// exercise returns the figures of exercising today.
func (p *problem) exercise(y float64) figures {
	now := p.exerciseValue(y)
	return figures{now, now + p.sign, now + p.sign}
}

// read interpolates a solve's profile at a target.
func (l *lattice) read(hold *profile, t target) (r reading) {
	at := func(y float64) figures {
		var f figures
		f.value, f.slope, f.curvature = hold.at(y)
		if now := l.exercise(y); l.exercisesToday() && now.value > f.value {
			return now
		}
		return f
	}
	r.figures = at(t.y)
	if l.clipped {
		r.layer = math.Exp(t.y + max(l.model.Dividend.LogDiscount(l.maturity), 0)) // All that a call can be worth.
		return r
	}
	for i, side := range [2]float64{-1, 1} {
		distance := l.probe
		if b := l.barrier; b != nil && b.side == side {
			distance = min(distance, math.Abs(b.level-t.y)/2)
		}
		r.beside[i] = at(t.y + side*distance).value
	}
	if now := l.exerciseValue(t.y); l.american && now > 0 {
		// With L the cost of waiting one step, holding is worth about L·x² over
		// exercising at x step-deviations from the boundary, and -3L/4 deep inside.
		s, spot := &l.levels[0].step, math.Exp(t.y)
		wait := max(l.sign*(s.dividend*spot-s.rate), 0) + (l.model.SigmaR+l.model.SigmaQ*spot)*math.Pow(s.length, 1.5)/2
		held, _, _ := hold.at(t.y)
		premium := (held - now) / wait
		if r.deepInExercise = premium <= -0.55; !r.deepInExercise && premium < 3 {
			r.layer = wait * 0.15 / (1 + 16*premium*premium*premium*premium)
		}
	}
	if l.american && math.Abs(t.y) < l.probe && l.barelyDiffuses() { // The spot lingers on the payoff's kink.
		r.layer += l.levels[len(l.levels)-2].step.dy.Step / 10
	}
	return r
}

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

// extrapolate turns readings on doubling grids into figures and a bound on
// their error. With d₁ and d₂ the last two changes, an error of ah + bh² would
// leave (5d₂ - d₁)/3 to come. The bound is the distance to that, and at least
// most of the correction made. For a rough problem it also covers the change
// between the last two extrapolations, and any slower rate that the readings show.
func (p *problem) extrapolate(readings []reading) (figures, float64) {
	last := len(readings) - 1
	fine, middle := &readings[last], &readings[last-1]
	gain := 1 / (p.ratio() - 1)
	result := fine.plus(gain, fine.plus(-1, middle.figures))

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
	if math.IsNaN(result.value + change + earlier) {
		bound = math.Inf(1)
	}
	return result, bound + fine.layer
}
