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
	refusal               *spec.Quote // In place of the rest.
}

// A reading is one solve's result for one target.
type reading struct {
	figures
	// beside holds the values a little below and above the target. Grids that
	// agree at one spot by accident do not agree at all three.
	beside [2]float64
	// layer is what exercising only on the levels can cost near today, and is
	// zero away from the exercise boundary.
	layer        float64
	nearBoundary bool
}

// probe returns the distance in y to the values beside a target.
func (p *problem) probe() float64 { return 0.2 * p.deviation() }

// read interpolates a solve's profile at a target.
func (l *lattice) read(hold *profile, t target) (r reading) {
	at := func(y float64) figures {
		var f figures
		f.value, f.slope, f.curvature = hold.at(y)
		if now := l.exerciseValue(y); l.exercisesToday() && now > f.value {
			return figures{now, now + l.sign, now + l.sign}
		}
		return f
	}
	r.figures = at(t.y)
	for i, side := range [2]float64{-1, 1} {
		distance := l.probe()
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
		if premium := (held - now) / wait; premium > -0.55 && premium < 3 {
			r.nearBoundary = true
			r.layer = wait * 0.15 / (1 + 16*premium*premium*premium*premium)
		}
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

// extrapolate turns readings on doubling grids into figures and a bound on
// their error. The bound is the change between the last two extrapolations,
// which is the error if the true order is 1 and more if it is higher. It is
// never less than most of the last correction, and grows if the readings
// settle more slowly than that.
func (p *problem) extrapolate(readings []reading) (figures, float64) {
	last := len(readings) - 1
	fine, middle := &readings[last], &readings[last-1]
	gain := 1 / (p.ratio() - 1)
	result := fine.plus(gain, fine.plus(-1, middle.figures))

	var change, earlier, disagreement float64
	for i, weight := range [3]float64{1, 0.7, 0.7} {
		value := func(r *reading) float64 { return weight * [3]float64{r.value, r.beside[0], r.beside[1]}[i] }
		second, first := value(fine)-value(middle), 0.0
		if last > 1 {
			first = value(middle) - value(&readings[last-2])
		}
		change, earlier = max(change, math.Abs(second)), max(earlier, math.Abs(first))
		disagreement = max(disagreement, math.Abs((1+gain)*second-gain*first))
	}
	bound := max(tune.safety*disagreement, tune.share*gain*change)
	if earlier < 2*change {
		bound = max(bound, change/max(earlier/change-1, 0.4))
	}
	if math.IsNaN(result.value + change + earlier) {
		bound = math.Inf(1)
	}
	return result, bound + fine.layer
}
