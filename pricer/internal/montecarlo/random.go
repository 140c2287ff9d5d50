package montecarlo

import (
	"encoding/binary"
	"math"
	"math/rand/v2"

	"hhwdesk/pricer/internal/simd"
)

// A phase names one use of a seed, so that no two uses share their numbers.
type phase uint64

const (
	pricingPhase phase = iota
	pilotPhase
	trainingPhase
)

// A stream is one block's random numbers. The bulk fills are antithetic: path
// i + blockPairs mirrors path i.
type stream struct {
	bits   words
	state  simd.Generator
	source rand.ChaCha8
	scalar *rand.Rand // For draws by rejection.
}

// reset keys the stream by seed, phase and block.
func (s *stream) reset(seed uint64, use phase, block int) {
	var key [32]byte
	for i, part := range []uint64{seed, uint64(use), uint64(block)} {
		binary.LittleEndian.PutUint64(key[8*i:], part)
	}
	s.source.Seed(key)
	for i := range s.state {
		for lane := range simd.Streams {
			s.state[i][lane] = s.source.Uint64()
		}
	}
	if s.scalar == nil {
		s.scalar = rand.New(&s.source)
	}
}

// uniforms fills w with words that stand for u and, mirrored, 1 - u.
func (s *stream) uniforms(w *words) { s.state.Fill(w) }

// uniform returns the number in (0, 1) that a word stands for.
func uniform(word uint32) float64 { return (float64(word) + 0.5) * 0x1p-32 }

// normals fills z with standard normals and their negatives.
func (s *stream) normals(z *column) {
	s.uniforms(&s.bits)
	(&simd.Normals{Words: &s.bits, Pieces: simd.Quantiles(), Z: z}).Run()
}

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
