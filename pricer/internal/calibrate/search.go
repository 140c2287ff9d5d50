package calibrate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hhwdesk/pricer/internal/leastsq"
	"hhwdesk/pricer/internal/spec"
)

// A search looks for the point of a space that best fits a surface. Its cost
// is the weighted mean squared error in vol.
type search struct {
	space
	*surface
}

// These are errors in vol, below which differences mean nothing.
const (
	fourierNoise = 1e-9
	latticeNoise = 5e-6
)

func (s search) models(points [][]float64) []*spec.Model {
	models := make([]*spec.Model, len(points))
	for i, x := range points {
		models[i] = s.model(x)
	}
	return models
}

// minimise fits the Fourier vols, corrected by t.
func (s search) minimise(ctx context.Context, region leastsq.Region, start []float64, t tangent) leastsq.Solution {
	residuals := func(points ...[]float64) [][]float64 {
		vols := s.fourierVols(ctx, s.models(points)...)
		for i, x := range points {
			t.addTo(vols[i], x)
			vols[i] = s.residuals(vols[i])
		}
		return vols
	}
	return leastsq.Problem{Region: region, Residuals: residuals, Noise: fourierNoise * fourierNoise}.Minimise(start)
}

// approximate fits the Fourier vols alone. A search that stalls, ends on a bound
// or loses a parameter may have met a false minimum, so a second one checks it.
func (s search) approximate(ctx context.Context) leastsq.Solution {
	first := s.minimise(ctx, s.region(), s.start(), tangent{})
	if first.Converged && !slices.ContainsFunc(s.values(first), func(v Value) bool { return v.AtBound || v.Undetermined }) {
		return first
	}
	best, second := first, s.minimise(ctx, s.region(), s.usual(), tangent{})
	if math.IsNaN(first.Cost) || second.Cost < first.Cost-negligible(first.Cost) {
		best = second
	}
	best.Iterations = first.Iterations + second.Iterations
	return best
}

// negligible returns the fall in a cost that HTFD's errors could hide. They are
// mostly at odds with the residuals, so only a part of the cross term counts.
func negligible(cost float64) float64 { return latticeNoise * (latticeNoise + 0.2*math.Sqrt(cost)) }

// A tangent is HTFD's correction to first order about a point. The zero value
// corrects nothing.
type tangent struct {
	at, shifts []float64
	slopes     [][]float64 // By coordinate.
}

func (t tangent) addTo(vols, x []float64) {
	for j, slope := range t.slopes {
		floats.AddScaled(vols, x[j]-t.at[j], slope)
	}
	if t.shifts != nil {
		floats.Add(vols, t.shifts)
	}
}

// slopes returns the correction's derivatives at x. The correction is small and
// nearly linear, so steps can be long enough to drown HTFD's changes of grid.
func (s search) slopes(ctx context.Context, x []float64) [][]float64 {
	const step, slack = 0.04, 5
	points, region := [][]float64{x}, s.region()
	for j := range x {
		moved := slices.Clone(x)
		for _, h := range []float64{step, -step, step / 8, -step / 8, 0} {
			if moved[j] = x[j] + h; region.Contains(moved) {
				break
			}
		}
		points = append(points, moved)
	}
	corrections, slopes := s.corrections(ctx, slack, s.models(points)...), make([][]float64, len(x))
	for j := range slopes {
		slopes[j] = make([]float64, len(s.quotes))
		for i, shift := range corrections[j+1].shifts {
			if slope := (shift - corrections[0].shifts[i]) / (points[j+1][j] - x[j]); !math.IsNaN(slope) {
				slopes[j][i] = slope
			}
		}
	}
	return slopes
}

// An outcome is a point with its true vols and cost.
type outcome struct {
	leastsq.Solution
	reading
}

// refine goes on to the minimum of the true cost. Each round fits the Fourier
// vols plus a tangent, within a trust region. That sum has the true vols' value
// and slopes, so a point that it cannot improve is their optimum too, whatever
// the residuals. Where SCF is exact, the first round finds just that.
func (s search) refine(ctx context.Context, from leastsq.Solution) (outcome, error) {
	const (
		maxRounds = 25
		stale     = 0.05 // The distance at which slopes are measured again.
	)
	best := outcome{from, s.evaluate(ctx, s.model(from.X))}
	if best.Cost = leastsq.Cost(s.residuals(best.vols)); math.IsNaN(best.Cost) {
		return best, cmp.Or(ctx.Err(), errors.New(best.doubt))
	}
	best.Converged = false
	slopes, measuredAt, radius := s.slopes(ctx, best.X), best.X, 1.0
	for round := 0; round < maxRounds && ctx.Err() == nil; round++ {
		if distance(best.X, measuredAt) > stale {
			slopes, measuredAt = s.slopes(ctx, best.X), best.X
		}
		trial := s.minimise(ctx, s.region().Near(best.X, radius), best.X, tangent{best.X, best.shifts, slopes})
		best.Iterations, best.Jacobian = best.Iterations+trial.Iterations, trial.Jacobian
		promised := best.Cost - trial.Cost
		if promised <= negligible(best.Cost) {
			best.Converged = trial.Converged
			break
		}
		next := s.evaluate(ctx, s.model(trial.X))
		cost, moved := leastsq.Cost(s.residuals(next.vols)), distance(trial.X, best.X)
		switch gain := best.Cost - cost; {
		case gain > 0.75*promised:
			radius = max(radius, 2*moved)
		case !(gain > 0.25*promised):
			radius = moved / 3
		}
		if cost < best.Cost {
			best.X, best.Cost, best.reading = trial.X, cost, next
		}
	}
	return best, ctx.Err()
}

func distance(a, b []float64) float64 { return floats.Distance(a, b, math.Inf(1)) }
