package simd

import (
	"math"
	"math/bits"
	"sync"
)

// Streams is the number of generators that run side by side.
const Streams = 4

// A Generator is the state of Blackman and Vigna's xoshiro256++, for each stream.
type Generator [4][Streams]uint64

func (g *Generator) twin(w *Words) {
	for s := range Streams {
		a, b, c, d := g[0][s], g[1][s], g[2][s], g[3][s]
		for i := 2 * s; i < Pairs; i += 2 * Streams {
			x := bits.RotateLeft64(a+d, 23) + a
			w[i], w[i+1] = uint32(x), uint32(x>>32)
			w[Pairs+i], w[Pairs+i+1] = ^w[i], ^w[i+1]
			c, d = c^a, d^b
			a, b, c, d = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
		}
		g[0][s], g[1][s], g[2][s], g[3][s] = a, b, c, d
	}
}

const (
	pieceShift = 52 - 5
	pieces     = 32 << (52 - pieceShift)
	// The bits that a word gives to the first of its two coefficients.
	cubicShift, curveShift = 42, 36
)

// Quantiles inverts the normal distribution, within 1e-7, with one cubic for
// each 32nd of each octave of the tail probability. A float's exponent and
// leading bits name the piece, so a draw needs no logarithm and no branch. The
// largest draw is 6.34.
//
// Each cubic fits the quantile and its slope at both ends. Looking up is the
// main cost of a draw, so the leading bits of c₀ and c₃ share a word in the
// table's first half, and those of c₁ and c₂ a word in the second.
var Quantiles = sync.OnceValue(func() []uint64 {
	knot := func(piece int) (x, z, slope float64) {
		x = float(raw(1) + uint64(piece)<<pieceShift)
		z = math.Sqrt2 * math.Erfcinv(x*0x1p-32)
		return x, z, -0x1p-32 * math.Sqrt(math.Pi/2) * math.Exp(z*z/2)
	}
	pack := func(first, second float64, kept int) uint64 {
		return raw(first)>>(64-kept)<<(64-kept) | (raw(second)+1<<(kept-1))>>kept
	}
	table := make([]uint64, 2*pieces)
	for piece := range pieces {
		x0, z0, s0 := knot(piece)
		x1, z1, s1 := knot(piece + 1)
		width := x1 - x0
		chord := (z1 - z0) / width
		table[piece] = pack(z0, (s0+s1-2*chord)/(width*width), cubicShift)
		table[pieces+piece] = pack(s0, (3*chord-2*s0-s1)/width, curveShift)
	}
	return table
})
