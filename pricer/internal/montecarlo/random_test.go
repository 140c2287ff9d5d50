package montecarlo

import (
	"math"
	"math/bits"
	"testing"
)

func TestNormalInvertsTheDistribution(t *testing.T) {
	for x := 1.0; x < 0x1p32; x = x*1.001 + 1 {
		word := uint32(x) &^ 1
		want := math.Sqrt2 * math.Erfcinv(float64(word+1)*0x1p-32)
		var z column
		quantiles().invert(&words{word, word + 1}, &z)
		near(t, "upper tail", z[0], want, 1e-7)
		near(t, "lower tail", z[1], -want, 1e-7)
		near(t, "mirror", z[blockPairs], -z[0], 0)
	}
}

// Each lane is compared with xoshiro256++ as its authors define it, step by step.
func TestLanesAreXoshiro(t *testing.T) {
	var random stream
	random.reset(7, pilotPhase, 3)
	s, w := random.state, new(words)
	for range 2 {
		random.fill(w)
		for i := range blockPairs / 2 {
			lane := i % lanes
			want := bits.RotateLeft64(s[0][lane]+s[3][lane], 23) + s[0][lane]
			shifted := s[1][lane] << 17
			s[2][lane] ^= s[0][lane]
			s[3][lane] ^= s[1][lane]
			s[1][lane] ^= s[2][lane]
			s[0][lane] ^= s[3][lane]
			s[2][lane] ^= shifted
			s[3][lane] = bits.RotateLeft64(s[3][lane], 45)
			if got := uint64(w[2*i]) | uint64(w[2*i+1])<<32; got != want {
				t.Fatalf("draw %d: got %#x, want %#x", i, got, want)
			}
		}
	}
}
