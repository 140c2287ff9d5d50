package montecarlo

import (
	"hhwdesk/pricer/internal/simd"
	"hhwdesk/pricer/internal/spec"
)

// A divided stepper follows a timeline with a stepper that needs equal steps.
// It takes a whole step of the grid, and releases the move piece by piece along
// a Brownian bridge. The variance and the factors wait for the last piece, so
// that an exercise rule cannot see ahead.
type divided struct {
	whole stepper
	line  *timeline
	steps []int // The grid's step that holds each of the timeline's.
}

// A remainder is the part of a whole step that has not been released.
type remainder struct {
	move         position
	stepVariance column
	variance     column
	factor       [rateFactors]column
}

// onEqualSteps makes a stepper that needs equal steps follow any timeline.
func onEqualSteps(newStepper func(*spec.Model, []float64) stepper) func(*spec.Model, *timeline) stepper {
	return func(m *spec.Model, line *timeline) stepper {
		s, times := &divided{line: line}, []float64{0}
		for _, d := range line.dates[1:] {
			s.steps = append(s.steps, len(times)-1)
			if d.onGrid {
				times = append(times, line.grid.step()*float64(len(times)))
			}
		}
		s.whole = newStepper(m, times)
		return s
	}
}

func (s *divided) advance(b *block, n int) {
	from, to, rest := &s.line.dates[n], &s.line.dates[n+1], &b.remainder
	if from.onGrid && to.onGrid {
		s.whole.advance(b, s.steps[n])
		return
	}
	if from.onGrid { // A step adds to the position, so from zero it gives the move.
		*rest = remainder{move: b.position, variance: b.variance, factor: b.factor}
		b.position = position{}
		s.whole.advance(b, s.steps[n])
		b.position, rest.move = rest.move, b.position
		b.variance, rest.variance = rest.variance, b.variance
		b.factor, rest.factor = rest.factor, b.factor
		rest.stepVariance = b.stepVariance
	}
	if to.onGrid {
		b.release(1)
		b.variance, b.factor = rest.variance, rest.factor
		return
	}
	b.release((to.time - from.time) / (s.line.grid.step()*float64(s.steps[n]+1) - from.time))
}

// release moves the paths a share s of the way through the remainder,
//
//	y += s Δy + √(s(1 - s) ∫V dt) Z.
func (b *block) release(share float64) {
	rest := &b.remainder
	b.random.normals(&b.spotNoise)
	clear(b.stepVariance[:])
	releaseEvenly := func(from, to *column) {
		(&simd.Release{Rest: from, Out: to, Share: share, Variance: &zeros, Noise: &zeros}).Run()
	}
	releaseEvenly(&rest.stepVariance, &b.stepVariance)
	(&simd.Release{Rest: &rest.move.logSpot, Out: &b.logSpot, Share: share, Variance: &rest.stepVariance, Noise: &b.spotNoise}).Run()
	for f := range rateFactors {
		releaseEvenly(&rest.move.accrued[f], &b.accrued[f])
	}
}
