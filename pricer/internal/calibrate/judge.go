package calibrate

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"hhwdesk/pricer/internal/leastsq"
)

// values describes each parameter at a solution.
func (s search) values(at leastsq.Solution) []Value {
	values := make([]Value, len(s.free))
	eigenvalue, slope := s.weakest(at.X)
	for j, p := range s.free {
		v := Value{Parameter: p.name, Start: *p.field(s.base), Value: p.value(at.X[j]), Lower: p.lower, Upper: p.upper}
		v.AtBound = v.Value == p.lower || v.Value == p.upper || (eigenvalue < 10*margin && math.Abs(slope[j]) > 0.01)
		values[j] = v
	}
	// A parameter is undetermined if a change of 1 in its coordinate is lost in
	// the residuals' scatter, or in the last digit of a quote.
	const lastDigit = 1e-4
	scatter := math.Sqrt(at.Cost / float64(max(1, len(s.quotes)-len(s.free))))
	for j, effect := range ownEffects(at.Jacobian, values) {
		values[j].Undetermined = !values[j].AtBound && effect < max(scatter, lastDigit)
	}
	return values
}

// ownEffects returns, for each column of J, the length of the part that the
// other columns cannot make up for: 1/√((JᵀJ)⁻¹)ⱼⱼ. Parameters at a bound stay there.
func ownEffects(jacobian *mat.Dense, values []Value) []float64 {
	const ridge = 1e-13
	var (
		product, inverse mat.SymDense
		factors          mat.Cholesky
	)
	product.SymOuterK(1, jacobian.T())
	for j, v := range values {
		stiffness := ridge * (1 + product.At(j, j))
		if v.AtBound {
			stiffness = 1e3 * (1 + product.At(j, j))
		}
		product.SetSym(j, j, product.At(j, j)+stiffness)
	}
	effects := make([]float64, len(values))
	if factors.Factorize(&product) {
		_ = factors.InverseTo(&inverse) // It objects only to a high condition number, which is what is measured.
		for j := range effects {
			effects[j] = 1 / math.Sqrt(inverse.At(j, j))
		}
	}
	return effects
}

// warnings returns what must be read about a fit to so many weighted quotes.
func warnings(s Solution, quotes int, doubt string) (list []string) {
	if !s.Converged {
		list = append(list, fmt.Sprintf("the fit did not converge in %d iterations", s.Iterations))
	}
	if quotes < len(s.Values) {
		list = append(list, fmt.Sprintf("there are fewer quotes (%d) than parameters to fit (%d)", quotes, len(s.Values)))
	}
	var undetermined []string
	for _, v := range s.Values {
		switch {
		case v.Value == v.Lower:
			list = append(list, fmt.Sprintf("%s is at its lower bound, %g", v.Parameter, v.Lower))
		case v.Value == v.Upper:
			list = append(list, fmt.Sprintf("%s is at its upper bound, %g", v.Parameter, v.Upper))
		case v.AtBound:
			list = append(list, fmt.Sprintf("%s is at the bound that the other correlations allow, %.4f", v.Parameter, v.Value))
		case v.Undetermined:
			undetermined = append(undetermined, v.Parameter)
		}
	}
	if len(undetermined) > 0 {
		list = append(list, "the quotes do not determine "+strings.Join(undetermined, ", ")+": quite other values fit as well")
	}
	if doubt != "" {
		list = append(list, doubt)
	}
	return list
}
