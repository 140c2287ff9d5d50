package black

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

func logUniform(r *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, r.Float64())
}

func TestPriceMatchesTextbookFormula(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	cdf := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	for range 5000 {
		strike, s := logUniform(r, 20, 500), logUniform(r, 1e-4, 100)
		d := math.Log(100/strike)/s + s/2
		for _, sign := range []float64{1, -1} {
			want := sign * (100*cdf(sign*d) - strike*cdf(sign*(d-s)))
			if got := Price(sign, 100, strike, s); !(math.Abs(got-want) <= 1e-12) {
				t.Fatalf("Price(%g, 100, %g, %g) = %g, want %g", sign, strike, s, got, want)
			}
		}
	}
}

// The payoff's integral over the density has no cancellation, so it checks
// relative precision where the textbook formula has none.
func TestPriceKeepsItsDigitsInTheTail(t *testing.T) {
	for _, s := range []float64{1e-9, 1e-4, 0.019, 0.021, 0.3, 4} {
		for _, deviations := range []float64{3, 7.9, 8.1, 20, 34} {
			strike := math.Exp(deviations * s)
			z := math.Log1p(strike-1)/s + s/2
			want := strike * quad.Fixed(func(y float64) float64 {
				return math.Expm1(s*y) * math.Exp(-(z+y)*(z+y)/2) / sqrt2Pi
			}, 0, 60/deviations, 100, nil, 0)
			if got := Price(1, 1, strike, s); !(math.Abs(got/want-1) <= 1e-11) {
				t.Errorf("total vol %g, %g deviations out: got %g, want %g", s, deviations, got, want)
			}
		}
	}
}

func TestImpliedVolInvertsPrice(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 20000 {
		s, years := logUniform(r, 1e-10, 9), logUniform(r, 1e-4, 50)
		strike := 100 * math.Exp(s*(72*r.Float64()-36))
		sign := math.Copysign(1, strike-100)
		price := Price(sign, 100, strike, s)
		if price < 1e-300 || price > (1-1e-6)*min(100, strike) {
			continue // The price no longer holds the vol's digits.
		}
		if got := ImpliedVol(sign, 100, strike, years, price) * math.Sqrt(years); !(math.Abs(got/s-1) <= 1e-10) {
			t.Fatalf("strike %g, price %g: total vol %g, want %g", strike, price, got, s)
		}
	}
}

func TestEveryPriceWithinTheBoundsHasAVol(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 5000 {
		strike := 100 * math.Exp(math.Round(r.NormFloat64()*20)/10)
		for _, share := range []float64{logUniform(r, 1e-300, 1), r.Float64(), 1 - logUniform(r, 1e-11, 1)} {
			for _, sign := range []float64{1, -1} {
				intrinsic := Price(sign, 100, strike, 0)
				want := intrinsic + share*min(100, strike)
				if want == intrinsic {
					continue
				}
				vol := ImpliedVol(sign, 100, strike, 1, want)
				if got := Price(sign, 100, strike, vol); !(math.Abs(got/want-1) <= 1e-10) {
					t.Fatalf("sign %g, strike %g: vol %g gives %g, want %g", sign, strike, vol, got, want)
				}
			}
		}
	}
}

func TestImpliedVolIsNaNWhereNoneExists(t *testing.T) {
	for name, c := range map[string]struct{ sign, forward, strike, years, price float64 }{
		"below intrinsic":    {1, 100, 80, 1, 19},
		"at intrinsic":       {-1, 100, 120, 1, 20},
		"worthless":          {1, 100, 120, 1, 0},
		"call at forward":    {1, 100, 120, 1, 100},
		"put above strike":   {-1, 100, 80, 1, 81},
		"expired":            {1, 100, 100, 0, 5},
		"no forward":         {-1, 0, 100, 1, 50},
		"price not a number": {1, 100, 100, 1, math.NaN()},
	} {
		if got := ImpliedVol(c.sign, c.forward, c.strike, c.years, c.price); !math.IsNaN(got) {
			t.Errorf("%s: got %g", name, got)
		}
	}
}

func BenchmarkImpliedVol(b *testing.B) {
	price := Price(1, 100, 120, 0.25)
	for b.Loop() {
		ImpliedVol(1, 100, 120, 1, price)
	}
}
