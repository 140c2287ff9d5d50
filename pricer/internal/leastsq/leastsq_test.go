package leastsq

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func each(r func(x []float64) []float64) func(...[]float64) [][]float64 {
	return func(points ...[]float64) (all [][]float64) {
		for _, x := range points {
			all = append(all, r(x))
		}
		return all
	}
}

func TestMinimise(t *testing.T) {
	rosenbrock := func(x []float64) []float64 { return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]} }
	toPoint := func(x []float64) []float64 { return []float64{x[0] - 3, x[1] - 4} }
	anywhere := func([]float64) *HalfSpace { return nil }
	disc := func(x []float64) *HalfSpace {
		if radius := floats.Norm(x, 2); radius > 1 {
			return &HalfSpace{[]float64{-x[0] / radius, -x[1] / radius}, -1 + 1e-8}
		}
		return nil
	}
	for _, c := range []struct {
		name        string
		residuals   func([]float64) []float64
		region      Region
		start, want []float64
	}{
		{"a curved valley", rosenbrock, Region{[]float64{-5, -5}, []float64{5, 5}, anywhere}, []float64{-1.2, 1}, []float64{1, 1}},
		{"from a corner to a wall", rosenbrock, Region{[]float64{-2, -2}, []float64{0.5, 2}, anywhere}, []float64{-2, 2}, []float64{0.5, 0.25}},
		{"along a curved wall", toPoint, Region{[]float64{-1, -1}, []float64{1, 1}, disc}, []float64{1, 0}, []float64{0.6, 0.8}},
		{"where two walls meet", toPoint, Region{[]float64{-1, -1}, []float64{1, 0.6}, disc}, []float64{0, -1}, []float64{0.8, 0.6}},
		{"with a useless coordinate", func(x []float64) []float64 { return []float64{x[0] - 0.5} }, Region{[]float64{-1, -1}, []float64{1, 1}, disc}, []float64{0, 0.3}, []float64{0.5, 0.3}},
	} {
		got := Problem{c.region, each(c.residuals), 1e-18}.Minimise(c.start)
		if !got.Converged || !c.region.Contains(got.X) || !floats.EqualApprox(got.X, c.want, 1e-3) {
			t.Errorf("%s: got %v, converged %t; want %v", c.name, got.X, got.Converged, c.want)
		}
	}
}

func TestMinimiseDoesNotConvergeAgainstNaN(t *testing.T) {
	region := Region{[]float64{-5}, []float64{5}, func([]float64) *HalfSpace { return nil }}
	residuals := each(func(x []float64) []float64 { return []float64{x[0] + 1 + 0*math.Sqrt(x[0])} })
	for _, start := range []float64{1, -1} {
		if got := (Problem{region, residuals, 1e-18}).Minimise([]float64{start}); got.Converged {
			t.Errorf("from %g: converged at %v", start, got.X)
		}
	}
}
