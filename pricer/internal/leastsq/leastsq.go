// Package leastsq minimises a sum of squares over a convex region, by
// Levenberg and Marquardt's method.
package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Problem is to minimise |r(x)|². The coordinates must be scaled so that a
// change of 1 is large in each, and r defined a little outside the region.
type Problem struct {
	Region
	// Residuals returns r at each point. One that is not a number rules its point out.
	Residuals func(points ...[]float64) [][]float64
	// Noise is the |r|², and the fall in it, that is too small to pursue.
	Noise float64
}

// A Solution is the best point found.
type Solution struct {
	X          []float64
	Cost       float64    // |r|².
	Jacobian   *mat.Dense // At X, or one negligible step before it.
	Iterations int
	Converged  bool
}

const (
	maxIterations = 200
	longestStep   = 1     // In any coordinate.
	difference    = 1e-6  // The step of the Jacobian's forward differences.
	leastGain     = 1e-9  // The share of the cost that a step must promise.
	leastDamping  = 1e-13 // As a share of JᵀJ's trace; it keeps the system regular.
)

// Cost returns |r|².
func Cost(r []float64) float64 { return floats.Dot(r, r) }

// Minimise descends from a point of the region to a local minimum. Each step d
// minimises |r + Jd|² + λ|d|² within the region, with Nielsen's rule for λ.
func (p Problem) Minimise(start []float64) Solution {
	r := p.Residuals(start)[0]
	s := Solution{X: start, Cost: Cost(r)}
	for damping := 1e-3; s.Iterations < maxIterations; s.Iterations++ {
		s.Jacobian = p.jacobian(s.X, r)
		local := newQuadratic(s.Jacobian, r)
		if math.IsNaN(local.trace) || math.IsInf(local.trace, 0) {
			break
		}
		negligible := leastGain*s.Cost + p.Noise
		if local.trace == 0 || local.gain(s.X, p.step(local, leastDamping, s.X)) <= negligible {
			s.Converged = true
			break
		}
		for growth := 2.0; ; damping, growth = damping*growth, 2*growth {
			x := p.step(local, damping, s.X)
			promised := local.gain(s.X, x)
			if floats.Distance(x, s.X, math.Inf(1)) > longestStep {
				continue
			}
			trial := p.Residuals(x)[0]
			if gain := s.Cost - Cost(trial); gain > 0 && promised > 0 {
				trust := 2*gain/promised - 1
				damping = max(leastDamping, damping*max(0.1, 1-trust*trust*trust))
				s.X, s.Cost, r = x, Cost(trial), trial
				break
			}
			if !(promised > negligible) { // Only steps too short to matter are left.
				s.Converged = !math.IsNaN(Cost(trial))
				return s
			}
		}
	}
	return s
}

func (p Problem) jacobian(x, r []float64) *mat.Dense {
	points := make([][]float64, len(x))
	for j := range x {
		points[j] = slices.Clone(x)
		points[j][j] += difference
	}
	jacobian := mat.NewDense(len(r), len(x), nil)
	for j, moved := range p.Residuals(points...) {
		for i := range r {
			jacobian.Set(i, j, (moved[i]-r[i])/difference)
		}
	}
	return jacobian
}

// A quadratic is |r + Jd|² - |r|² = 2gᵀd + dᵀHd, with g = Jᵀr and H = JᵀJ.
type quadratic struct {
	gradient mat.VecDense
	hessian  mat.SymDense
	trace    float64
}

func newQuadratic(jacobian *mat.Dense, r []float64) *quadratic {
	var q quadratic
	q.gradient.MulVec(jacobian.T(), mat.NewVecDense(len(r), r))
	q.hessian.SymOuterK(1, jacobian.T())
	q.trace = q.hessian.Trace()
	return &q
}

// gain returns the fall in cost that q promises between its own point and another.
func (q *quadratic) gain(from, to []float64) float64 {
	d := mat.NewVecDense(len(to), floats.SubTo(make([]float64, len(to)), to, from))
	return -2*mat.Dot(&q.gradient, d) - mat.Inner(d, &q.hessian, d)
}
