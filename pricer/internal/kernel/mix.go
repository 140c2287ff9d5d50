package kernel

// Taps weigh six neighbouring cells.
type Taps [6]float64

// TapsBefore is the number of taps before the cell that Interpolate starts from.
const TapsBefore = 2

// Interpolate returns weight times the six-point Lagrange weights, on cells
// -2…3, of the point t of the way from cell 0 to cell 1.
func Interpolate(t, weight float64) Taps {
	a, b, c, d, e, f := t+2, t+1, t, t-1, t-2, t-3
	ab, cd, ef := a*b, c*d*weight, e*f
	middle := ab * ef * weight
	return Taps{
		b * cd * ef * (-1. / 120), a * cd * ef * (1. / 24),
		middle * d * (-1. / 12), middle * c * (1. / 12),
		ab * cd * f * (-1. / 24), ab * cd * e * (1. / 120),
	}
}

// A Term is one shifted source row of a Mix.
type Term struct {
	At   int // Where in the source the first tap of the first cell lies.
	Taps *Taps
}

// Mix shifts and sums rows:
//
//	dst[i] = Σ_terms Σ_k Taps[k]·src[At+i+k].
//
// Each row of dst takes an equal share of terms, in order.
func Mix(dst *Rows, src []float64, terms []Term) {
	mixGo(dst, src, terms)
}

func mixGo(dst *Rows, src []float64, terms []Term) {
	share := len(terms) / dst.Count
	for r := range dst.Count {
		row := dst.Row(r)
		clear(row)
		for _, term := range terms[r*share : (r+1)*share] {
			w := *term.Taps
			in := src[term.At : term.At+len(row)+5]
			a, b, c, d, e := in[0], in[1], in[2], in[3], in[4]
			for i, f := range in[5:][:len(row)] {
				row[i] += w[0]*a + w[1]*b + w[2]*c + w[3]*d + w[4]*e + w[5]*f
				a, b, c, d, e = b, c, d, e, f
			}
		}
	}
}
