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
