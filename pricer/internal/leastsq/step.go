package leastsq

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Region is a box, and within it a convex set.
type Region struct {
	Lower, Upper []float64
	// Cut returns nil for a point of the set, and else a half-space that holds
	// the set, or nearly all of it, and not the point.
	Cut func(x []float64) *HalfSpace
}

// A HalfSpace is the x with Normal·x ≥ Level.
type HalfSpace struct {
	Normal []float64
	Level  float64
}

// Contains reports whether x is in the region.
func (g Region) Contains(x []float64) bool {
	for j := range x {
		if x[j] < g.Lower[j] || x[j] > g.Upper[j] {
			return false
		}
	}
	return g.Cut(x) == nil
}

// Near returns the part of the region within radius of x in every coordinate.
func (g Region) Near(x []float64, radius float64) Region {
	near := Region{Cut: g.Cut}
	for j := range x {
		near.Lower, near.Upper = append(near.Lower, max(g.Lower[j], x[j]-radius)), append(near.Upper, min(g.Upper[j], x[j]+radius))
	}
	return near
}

// step returns the point of the region that minimises q, damped, about x. The
// convex set enters as the half-spaces that cut off earlier answers (Kelley's method).
func (g Region) step(q *quadratic, damping float64, x []float64) []float64 {
	const maxCuts = 40
	var walls []HalfSpace // On the step, which may always be 0.
	for j := range x {
		up, down := make([]float64, len(x)), make([]float64, len(x))
		up[j], down[j] = 1, -1
		walls = append(walls, HalfSpace{up, g.Lower[j] - x[j]}, HalfSpace{down, x[j] - g.Upper[j]})
	}
	var d []float64
	for cuts := 0; ; cuts++ {
		if cuts <= maxCuts {
			d = q.minimise(damping, walls)
		} else {
			floats.Scale(0.5, d)
		}
		next := make([]float64, len(x))
		for j := range x {
			next[j] = g.snap(j, x[j]+d[j])
		}
		cut := g.Cut(next)
		if cut == nil {
			return next
		}
		if cuts > 2*maxCuts {
			return x
		}
		walls = append(walls, HalfSpace{cut.Normal, min(0, cut.Level-floats.Dot(cut.Normal, x))})
	}
}

// snap puts a coordinate that rounding has left near or past a bound on it.
func (g Region) snap(j int, x float64) float64 {
	const near = 1e-10
	switch {
	case x < g.Lower[j]+near:
		return g.Lower[j]
	case x > g.Upper[j]-near:
		return g.Upper[j]
	}
	return x
}

// minimise returns the d within the walls that minimises q(d) + λ|d|², where λ
// is damping times H's trace, by the primal active-set method from d = 0.
func (q *quadratic) minimise(damping float64, walls []HalfSpace) []float64 {
	n := q.gradient.Len()
	d := make([]float64, n)
	var active []int
	for range 4 * len(walls) { // More would be a cycle.
		solution := q.onWalls(damping, walls, active)
		if solution == nil {
			break
		}
		move, multipliers := floats.SubTo(make([]float64, n), solution[:n], d), solution[n:]
		share, blocking := 1.0, -1
		for i, wall := range walls {
			approach, room := -floats.Dot(wall.Normal, move), max(0, floats.Dot(wall.Normal, d)-wall.Level)
			if approach > 1e-13 && room < share*approach && !slices.Contains(active, i) {
				share, blocking = room/approach, i
			}
		}
		floats.AddScaled(d, share, move)
		switch {
		case blocking >= 0:
			active = append(active, blocking)
		case len(active) == 0 || floats.Min(multipliers) >= 0:
			return d
		default:
			pulling := floats.MinIdx(multipliers)
			active = slices.Delete(active, pulling, pulling+1)
		}
	}
	return d
}

// onWalls returns the minimum on the active walls N, followed by their
// multipliers μ, or nil if the walls are not independent:
//
//	(H + λ)d - Nᵀμ = -g,   Nd = level.
func (q *quadratic) onWalls(damping float64, walls []HalfSpace, active []int) []float64 {
	n := q.gradient.Len()
	size := n + len(active)
	system, right := mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
	for i := range n {
		for j := range n {
			system.Set(i, j, q.hessian.At(i, j)/q.trace)
		}
		system.Set(i, i, system.At(i, i)+damping)
		right.SetVec(i, -q.gradient.AtVec(i)/q.trace)
	}
	for k, wall := range active {
		for j, a := range walls[wall].Normal {
			system.Set(n+k, j, a)
			system.Set(j, n+k, -a)
		}
		right.SetVec(n+k, walls[wall].Level)
	}
	var (
		solution  mat.VecDense
		condition mat.Condition
	)
	if errors.As(solution.SolveVec(system, right), &condition) && math.IsInf(float64(condition), 0) {
		return nil
	}
	if values := solution.RawVector().Data; !math.IsNaN(Cost(values) * 0) {
		return values
	}
	return nil
}
