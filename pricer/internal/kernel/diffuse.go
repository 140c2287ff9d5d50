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
// and R mirrors L. Two rounds of cyclic reduction turn that into
//
//	L[i] = Σ_k side·poleᵏ·old[i-1-k] + pole⁴·L[i-4],   k = 0…3,
//
// which advances four cells at once. Past the ends, values are linear in the spot.
type Diffusion struct {
	centre, carry float64
	sides         [Lanes]float64
	// heads gives L on the first four cells, and R on the last four, from the
	// headCells at that end.
	heads [2][len(headCells)][Lanes]float64
}

// endBase is how far in the slope at an end is taken. It is even, so that a
// sawtooth does not tilt the line.
const endBase = 4

var headCells = [4]int{0, 1, 2, endBase}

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

// Set makes d the step of a variance from 0 to MaxVariance. With flatTop,
// values past the upper end are constant instead.
func (d *Diffusion) Set(s *Spacing, variance float64, flatTop bool) {
	lambda := variance / (4 * s.Step * s.Step)
	c := lambda - 1./12
	pole := 2 * c / (1 + 2*c + math.Sqrt(1+4*c))
	rest := 1 - pole
	flat := 2 * lambda * rest * rest / (1 + pole) // L of a row of ones.
	powers := [Lanes]float64{1, pole, pole * pole, pole * pole * pole}
	d.centre, d.carry = 1-2*flat, powers[2]*powers[2]
	for k, power := range powers {
		d.sides[k] = flat * rest * power
	}
	for end, growth := range s.growth {
		slope := flat * growth / (rest - pole*growth) * s.baseScale[end]
		if end == 1 && flatTop {
			slope = 0
		}
		head := &d.heads[end]
		for i, power := range powers {
			lane := i + end*(Lanes-1-2*i)
			head[0][lane], head[1][lane], head[2][lane], head[3][lane] = power*(flat+slope), 0, 0, -power*slope
			for k := range i {
				head[k][lane] += d.sides[i-1-k]
			}
		}
	}
}

// Diffuse solves d for each row of src, into dst. Rows have at least eight cells.
func Diffuse(dst, src *Rows, d *Diffusion) {
	if Vectorised() {
		diffuseVector(dst, src, d)
	} else {
		diffuseGo(dst, src, d)
	}
}

func diffuseGo(dst, src *Rows, d *Diffusion) {
	for r := range dst.Count {
		in, out := src.Row(r), dst.Row(r)
		for end := range 2 {
			direction, edge := 1-2*end, end*(len(in)-1)
			var sums [Lanes]float64
			for n, i := 0, edge; n < len(in); n, i = n+1, i+direction {
				lane := i % Lanes
				if n < Lanes {
					for k, offset := range headCells {
						sums[lane] = math.FMA(d.heads[end][k][lane], in[edge+direction*offset], sums[lane])
					}
				} else {
					near := math.FMA(d.sides[1], in[i-2*direction], d.sides[0]*in[i-direction])
					near = math.FMA(d.sides[3], in[i-4*direction], math.FMA(d.sides[2], in[i-3*direction], near))
					sums[lane] = math.FMA(d.carry, sums[lane], near)
				}
				if end == 0 {
					out[i] = math.FMA(d.centre, in[i], sums[lane])
				} else {
					out[i] += sums[lane]
				}
			}
		}
	}
}
