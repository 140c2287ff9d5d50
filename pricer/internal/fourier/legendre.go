package fourier

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// order is the number of nodes, and of Legendre polynomials, on a panel.
const order = 20

// A series is the coefficients of P₀, P₁, … on [-1, 1].
type series [order]complex128

// A rule is Gauss-Legendre quadrature on [-1, 1].
type rule struct {
	nodes, weights [order]float64
	projection     [order][order]float64 // (n+½) wᵢ Pₙ(xᵢ), by n and then i.
}

var legendreRule = sync.OnceValue(func() *rule {
	var r rule
	quad.Legendre{}.FixedLocations(r.nodes[:], r.weights[:], -1, 1)
	for i, x := range r.nodes {
		previous, current := 0.0, 1.0
		for degree := range order {
			n := float64(degree)
			r.projection[degree][i] = (n + 0.5) * r.weights[i] * current
			previous, current = current, ((2*n+1)*x*current-n*previous)/(n+1)
		}
	}
	return &r
})

// interpolate returns the series that takes the given values at the nodes.
func (r *rule) interpolate(values *[order]complex128) (s series) {
	for n := range s {
		var re, im float64
		for i, weight := range &r.projection[n] {
			re += weight * real(values[i])
			im += weight * imag(values[i])
		}
		s[n] = complex(re, im)
	}
	return s
}

// tail returns the size of the last two terms, which exceeds what a converging
// series leaves out.
func (s *series) tail() float64 {
	return math.Sqrt(modulus2(s[order-1])) + math.Sqrt(modulus2(s[order-2]))
}

// meanAgainstWave returns ½∫₋₁¹ s(t) e^{ixt} dt = Σ sₙ iⁿ jₙ(x), given the jₙ(x).
func (s *series) meanAgainstWave(j *[order]float64) complex128 {
	var re, im float64
	for n := order - 1; n >= 0; n-- { // Horner's rule in i.
		re, im = real(s[n])*j[n]-im, imag(s[n])*j[n]+re
	}
	return complex(re, im)
}

// sphericalBessel sets j[n] to jₙ(x), by whichever direction of the recurrence
// jₙ₋₁ + jₙ₊₁ = (2n+1) jₙ/x is stable.
func sphericalBessel(j *[order]float64, x float64) {
	if math.Abs(x) > order {
		sin, cos := math.Sincos(x)
		inverse := 1 / x
		previous, current := cos*inverse, sin*inverse
		for n := range j {
			j[n] = current
			previous, current = current, float64(2*n+1)*inverse*current-previous
		}
		return
	}
	// Miller's method on yₙ = jₙ/xⁿ, scaled so that y₋₁ = cos x and x·y₀ = sin x.
	above, current := 0.0, 1.0
	for n := order + 2 + int(1.25*math.Abs(x)); n >= 0; n-- {
		if n < order {
			j[n] = current
		}
		above, current = current, float64(2*n+1)*current-x*x*above
	}
	scale := 1 / math.Sqrt(current*current+x*x*above*above)
	for n := range j {
		j[n] *= scale
		scale *= x
	}
}
