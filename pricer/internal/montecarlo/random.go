package montecarlo

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"
)

// A phase names one use of a seed, so that no two uses share their numbers.
type phase uint64

const (
	pricingPhase phase = iota
	pilotPhase
	trainingPhase
)

// lanes is the number of generators that run side by side: one AVX2 register.
const lanes = 4

// A words holds 32 random bits for each path of a block.
type words [blockPaths]uint32

// A stream is one block's random numbers. The bulk fills are antithetic: path
// i + blockPairs mirrors path i.
type stream struct {
	state  [4][lanes]uint64 // Blackman and Vigna's xoshiro256++.
	scalar *rand.Rand       // For draws by rejection.
	bits   words
}

// reset keys the stream by seed, phase and block.
func (s *stream) reset(seed uint64, use phase, block int) {
	var key [32]byte
	for i, part := range []uint64{seed, uint64(use), uint64(block)} {
		binary.LittleEndian.PutUint64(key[8*i:], part)
	}
	source := rand.NewChaCha8(key)
	for i := range s.state {
		for lane := range lanes {
			s.state[i][lane] = source.Uint64()
		}
	}
	s.scalar = rand.New(source)
}

// fill draws the first half of w.
func (s *stream) fill(w *words) {
	for lane := range lanes {
		a, b, c, d := s.state[0][lane], s.state[1][lane], s.state[2][lane], s.state[3][lane]
		for i := 2 * lane; i < blockPairs; i += 2 * lanes {
			x := bits.RotateLeft64(a+d, 23) + a
			w[i], w[i+1] = uint32(x), uint32(x>>32)
			c, d = c^a, d^b
			a, b, c, d = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
		}
		s.state[0][lane], s.state[1][lane], s.state[2][lane], s.state[3][lane] = a, b, c, d
	}
}

// uniforms fills w with words that stand for u and, mirrored, 1 - u.
func (s *stream) uniforms(w *words) {
	s.fill(w)
	for i := range blockPairs {
		w[blockPairs+i] = ^w[i]
	}
}

// uniform returns the number in (0, 1) that a word stands for.
func uniform(word uint32) float64 { return (float64(word) + 0.5) * 0x1p-32 }

// normals fills z with standard normals and their negatives.
func (s *stream) normals(z *column) {
	s.fill(&s.bits)
	quantiles().invert(&s.bits, z)
}

// A quantileTable inverts the normal distribution with one cubic for each
// sixteenth of each octave of the tail probability. A float's exponent and
// leading bits name the piece, so a draw needs no logarithm and no branch.
type quantileTable [32 << pieceBits][4]float64

const (
	pieceBits  = 4
	pieceShift = 52 - pieceBits
	oneBits    = 0x3ff << 52 // math.Float64bits(1)
)

// invert maps the first half of w to normals, within 1e-7, and their negatives.
// A word's lowest bit is the sign, and the others are the tail probability; the
// largest draw is 6.34.
func (t *quantileTable) invert(w *words, z *column) {
	for i := range blockPairs {
		odd := float64(w[i] | 1)
		piece := math.Float64bits(odd) >> pieceShift
		c := &t[(piece-oneBits>>pieceShift)%uint64(len(t))]
		x := odd - math.Float64frombits(piece<<pieceShift)
		size := c[0] + x*(c[1]+x*(c[2]+x*c[3]))
		normal := math.Float64frombits(math.Float64bits(size) ^ uint64(w[i])<<63)
		z[i], z[blockPairs+i] = normal, -normal
	}
}

// quantiles fits each cubic to the quantile and its slope at both ends.
var quantiles = sync.OnceValue(func() *quantileTable {
	knot := func(piece int) (x, z, slope float64) {
		x = math.Float64frombits(oneBits + uint64(piece)<<pieceShift)
		z = math.Sqrt2 * math.Erfcinv(x*0x1p-32)
		return x, z, -0x1p-32 * math.Sqrt(math.Pi/2) * math.Exp(z*z/2)
	}
	table := new(quantileTable)
	for piece := range table {
		x0, z0, s0 := knot(piece)
		x1, z1, s1 := knot(piece + 1)
		width := x1 - x0
		chord := (z1 - z0) / width
		table[piece] = [4]float64{z0, s0, (3*chord - 2*s0 - s1) / width, (s0 + s1 - 2*chord) / (width * width)}
	}
	return table
})

// gamma draws from the gamma law of scale 1 by Marsaglia and Tsang's method.
func (s *stream) gamma(shape float64) float64 {
	if shape == 0 {
		return 0
	}
	if shape < 1 {
		return s.gamma(shape+1) * math.Exp(-s.scalar.ExpFloat64()/shape)
	}
	d := shape - 1./3
	for {
		z := s.scalar.NormFloat64()
		t := 1 + z/math.Sqrt(9*d)
		t *= t * t
		u := s.scalar.Float64()
		if t > 0 && (u < 1-0.0331*z*z*z*z || math.Log(u) < z*z/2+d*(1-t+math.Log(t))) {
			return d * t
		}
	}
}

// poisson returns the u-quantile of the Poisson law with a small mean.
func poisson(mean, u float64) float64 {
	count := 0.0
	for term := math.Exp(-mean); u > term && term > 0; term *= mean / count {
		u -= term
		count++
	}
	return count
}
