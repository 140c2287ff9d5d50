// Package calibrate fits a model's parameters to implied volatilities.
package calibrate

import (
	"context"
	"errors"
	"math"

	"hhwdesk/pricer/internal/fourier"
	"hhwdesk/pricer/internal/leastsq"
	"hhwdesk/pricer/internal/spec"
	"hhwdesk/pricer/internal/team"
)

// A Quote is a European's Black volatility, and its weight in the squared error.
type Quote struct{ Maturity, Strike, ImpliedVol, Weight float64 }

// A Problem is valid: its parameters are known and distinct, its Start can be
// priced, and some quote has weight.
type Problem struct {
	Model       *spec.Model
	Parameters  []string
	Quotes      []Quote
	ToleranceBP float64 // The loosest that HTFD may use.
	Team        *team.Team
}

// A Value is one fitted parameter.
type Value struct {
	Parameter    string
	Start, Value float64
	Lower, Upper float64
	// AtBound includes a correlation that the others allow to go no further.
	AtBound bool
	// Undetermined means that quite another value would fit as well.
	Undetermined bool
}

// A Solution is the best fit found.
type Solution struct {
	Model      *spec.Model
	Values     []Value
	Vols       []float64
	OnLattice  bool // Some vols are HTFD's.
	Iterations int
	Converged  bool
	Warnings   []string
}

// Solve fits the model. It fails if ctx ends or the model cannot be priced.
func Solve(ctx context.Context, p Problem) (Solution, error) {
	s := newSpace(p.Model, p.Parameters)
	vols := func(x []float64) (v []float64) {
		for _, q := range p.Quotes {
			v = append(v, fourier.Vols(new(spec.Reduced(*s.model(x))), q.Maturity, []float64{q.Strike})...)
		}
		return v
	}
	best := leastsq.Problem{Region: s.region(), Noise: 1e-16, Residuals: func(points ...[]float64) (all [][]float64) {
		for _, x := range points {
			r := vols(x)
			for i, q := range p.Quotes {
				r[i] = math.Sqrt(q.Weight) * (r[i] - q.ImpliedVol)
			}
			all = append(all, r)
		}
		return all
	}}.Minimise(s.start())
	if math.IsNaN(best.Cost) {
		return Solution{}, errors.New("the model gives no implied vol for some quote")
	}
	solution := Solution{Model: s.model(best.X), Vols: vols(best.X), Iterations: best.Iterations, Converged: best.Converged}
	for j, f := range s.free {
		v := f.value(best.X[j])
		solution.Values = append(solution.Values, Value{f.name, *f.field(p.Model), v, f.lower, f.upper, v == f.lower || v == f.upper, false})
	}
	return solution, ctx.Err()
}
