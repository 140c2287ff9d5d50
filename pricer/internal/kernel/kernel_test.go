package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func noise(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// eachShape runs a kernel and its twin on equal rows of every width and
// alignment, with guard cells around them, and wants the same bits.
func eachShape(t *testing.T, run func(random *rand.Rand, vector, twin *Rows)) {
	t.Helper()
	if !Vectorised() {
		t.Skip("this processor or build has no AVX2 kernels")
	}
	random := rand.New(rand.NewPCG(1, 2))
	for width := 2 * Lanes; width <= 96; width += Lanes {
		for start := 12; start < 20; start++ {
			count := 1 + start%3
			vector := Rows{Data: noise(random, count*(width+25)+40), Start: start, Count: count, Width: width, Stride: width + 25}
			twin := vector
			twin.Data = slices.Clone(vector.Data)
			run(random, &vector, &twin)
			if !slices.Equal(vector.Data, twin.Data) {
				t.Fatalf("width %d, start %d:\ngot  %v\nwant %v", width, start, vector.Data, twin.Data)
			}
		}
	}
}

func TestMixMatchesTwin(t *testing.T) {
	eachShape(t, func(random *rand.Rand, vector, twin *Rows) {
		src := noise(random, 300)
		terms := make([]Term, vector.Count*(1+random.IntN(6)))
		for i := range terms {
			terms[i] = Term{At: random.IntN(190), Taps: (*Taps)(noise(random, 6))}
		}
		mixVector(vector, src, terms)
		mixGo(twin, src, terms)
	})
}

func TestDiffuseMatchesTwin(t *testing.T) {
	eachShape(t, func(random *rand.Rand, vector, twin *Rows) {
		src := Rows{Data: noise(random, 400), Start: 3, Count: vector.Count, Width: vector.Width, Stride: vector.Width + 1}
		var d Diffusion
		d.Set(NewSpacing(0.05), 0.01*random.Float64(), false)
		diffuseVector(vector, &src, &d)
		diffuseGo(twin, &src, &d)
	})
}

func TestPadMatchesTwin(t *testing.T) {
	eachShape(t, func(random *rand.Rand, vector, twin *Rows) {
		cells := Lanes * (1 + random.IntN(3))
		for _, p := range []Padding{{At: -cells, Base: 4}, {At: vector.Width, End: vector.Width - 1, Base: 2}} {
			p.Scale, p.Growth = random.Float64(), noise(random, cells)
			padVector(vector, &p)
			padGo(twin, &p)
		}
	})
}

func TestRaiseMatchesTwin(t *testing.T) {
	eachShape(t, func(random *rand.Rand, vector, twin *Rows) {
		spots, cells := noise(random, vector.Width), vector.Count*vector.Width
		lines := []Line{{0.1, 1}, {-1, 0.5}, {0, -2}}[:vector.Count]
		gains, signs := [2][]float64{noise(random, cells), noise(random, cells)}, [2][]uint8{make([]uint8, cells/Lanes), make([]uint8, cells/Lanes)}
		raiseVector(vector, spots, lines, gains[0], signs[0])
		raiseGo(twin, spots, lines, gains[1], signs[1])
		if !slices.Equal(gains[0], gains[1]) || !slices.Equal(signs[0], signs[1]) {
			t.Fatalf("width %d: the gains or their signs differ", vector.Width)
		}
	})
}

func oneRow(values []float64) *Rows {
	return &Rows{Data: values, Count: 1, Width: len(values), Stride: len(values)}
}

func TestDiffuseSolvesItsTridiagonalSystem(t *testing.T) {
	const dy = 0.05
	for _, variance := range []float64{0, 0.0004, dy * dy / 3, 0.01, 0.2} {
		old, next := noise(rand.New(rand.NewPCG(3, 4)), 40), make([]float64, 40)
		var d Diffusion
		d.Set(NewSpacing(dy), variance, false)
		Diffuse(oneRow(next), oneRow(old), &d)
		apply := func(u []float64, i int, weight float64) float64 { return u[i] + weight*(u[i-1]-2*u[i]+u[i+1]) }
		lambda := variance / (4 * dy * dy)
		for i := 1; i < len(old)-1; i++ {
			if miss := apply(next, i, 1./12-lambda) - apply(old, i, 1./12+lambda); !(math.Abs(miss) < 1e-12) {
				t.Fatalf("variance %g: equation %d misses by %g", variance, i, miss)
			}
		}
	}
}

func TestDiffuseKeepsLinesInTheSpotToTheEnds(t *testing.T) {
	spacing := NewSpacing(0.1)
	old, next := make([]float64, 16), make([]float64, 16)
	for i := range old {
		old[i] = 2 - 3*math.Exp(0.1*float64(i))
	}
	var d Diffusion
	d.Set(spacing, 0.05, false)
	Diffuse(oneRow(next), oneRow(old), &d)
	for i, got := range next {
		if want := 2 + (old[i]-2)*math.Exp(spacing.LogGain(0.05)); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("cell %d: got %.14f, want %.14f", i, got, want)
		}
	}
}

// Summed against a normal density, a raised row gives Black's price wherever
// the strike falls between the cells. Plain sampling misses by up to 8e-4.
func TestRaiseSmoothsTheKink(t *testing.T) {
	const dy, deviation = 0.07, 0.2
	normal := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	for strike := 0.9; strike < 1.1; strike += 0.013 {
		for _, sign := range []float64{-1, 1} {
			row, spots := make([]float64, 48), make([]float64, 48)
			for i := range spots {
				spots[i] = math.Exp(float64(i-24)*dy - deviation*deviation/2)
			}
			new(Raiser).Raise(oneRow(row), spots, []Line{{-sign * strike, sign}})
			got := 0.0
			for i, value := range row {
				z := float64(i-24) * dy / deviation
				got += value * math.Exp(-z*z/2) * dy / deviation / math.Sqrt(2*math.Pi)
			}
			d1 := -math.Log(strike)/deviation + deviation/2
			if want := sign * (normal(sign*d1) - strike*normal(sign*(d1-deviation))); !(math.Abs(got-want) < 1e-6) {
				t.Errorf("strike %.3f, sign %g: got %.8f, want %.8f", strike, sign, got, want)
			}
		}
	}
}
