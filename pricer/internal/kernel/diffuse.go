package kernel

import "math"

// A Diffusion is one compact fourth-order Crank-Nicolson step,
//
//	(1 + (1/12 - λ)D) new = (1 + (1/12 + λ)D) old,   λ = variance / 4Δy²,
//
// where D is the second difference. The tridiagonal matrix is constant along
// the grid, so it factors into one recurrence from each end with the same pole:
//
//	new[i] = centre·old[i] + L[i] + R[i],   L[i] = side·old[i-1] + pole·L[i-1],
//
// and R mirrors L. Past the ends, values are linear in the spot.
type Diffusion struct {
	centre, side, pole float64
	// ends gives L at the first cell, and R at the last, from the end cell and
	// the one that is endBase cells further in.
	ends [2][2]float64
}

// endBase is even, so that a sawtooth does not tilt the line past the ends.
const endBase = 4

// A Spacing holds what a Diffusion needs of the grid's Δy.
type Spacing struct {
	Step      float64
	growth    [2]float64 // e^{∓Δy} - 1
	baseScale [2]float64 // 1/(1 - e^{±endBase·Δy})
}

// NewSpacing returns the Spacing of Δy.
func NewSpacing(step float64) *Spacing {
	return &Spacing{
		Step:      step,
		growth:    [2]float64{math.Expm1(-step), math.Expm1(step)},
		baseScale: [2]float64{-1 / math.Expm1(endBase*step), -1 / math.Expm1(-endBase*step)},
	}
}

// LogGain returns the logarithm of the factor by which a Diffusion of this
// variance multiplies e^y. It is close to half the variance.
func (s *Spacing) LogGain(variance float64) float64 {
	lambda := variance / (4 * s.Step * s.Step)
	d := -s.growth[0] * s.growth[1]
	return math.Log1p(2 * lambda * d / (1 + (1./12-lambda)*d))
}

// MaxVariance keeps the solve of e^y well away from its pole, at about 4.
const MaxVariance = 1

// Diffusion returns the step of a variance from 0 to MaxVariance.
func (s *Spacing) Diffusion(variance float64) Diffusion {
	lambda := variance / (4 * s.Step * s.Step)
	c := lambda - 1./12
	pole := 2 * c / (1 + 2*c + math.Sqrt(1+4*c))
	rest := 1 - pole
	side := 2 * lambda * rest * rest * rest / (1 + pole)
	flat := side / rest
	d := Diffusion{centre: 1 - 2*flat, side: side, pole: pole}
	for end, growth := range s.growth {
		slope := flat * growth / (rest - pole*growth) * s.baseScale[end]
		d.ends[end] = [2]float64{flat + slope, -slope}
	}
	return d
}

// Diffuse solves d for each row of src, into dst.
func Diffuse(dst, src *Rows, d *Diffusion) {
	diffuseGo(dst, src, d)
}

func diffuseGo(dst, src *Rows, d *Diffusion) {
	for r := range dst.Count {
		in := src.Row(r)
		out := dst.Row(r)[:len(in)]
		last := len(in) - 1
		sum := d.ends[0][0]*in[0] + d.ends[0][1]*in[endBase]
		for i, u := range in {
			out[i] = d.centre*u + sum
			sum = d.side*u + d.pole*sum
		}
		sum = d.ends[1][0]*in[last] + d.ends[1][1]*in[last-endBase]
		for i := last; i >= 0; i-- {
			out[i] += sum
			sum = d.side*in[i] + d.pole*sum
		}
	}
}
