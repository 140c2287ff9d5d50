package fourier

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"hhwdesk/pricer/internal/spec"
)

// riccatiExponent integrates Heston's equations D′ = -p/2 - βD + σ²D²/2 and
// C′ = κθD by Runge-Kutta, which has no branch of a logarithm to miss.
func riccatiExponent(m *spec.Model, years, u float64) complex128 {
	beta := complex(m.KappaV, 0) - complex(m.RhoSV*m.SigmaV, 0)*complex(0.5, u)
	slope := func(d complex128) complex128 {
		return complex(-(u*u+0.25)/2, 0) - beta*d + complex(m.SigmaV*m.SigmaV/2, 0)*d*d
	}
	steps := 200 + int(20*years*(m.KappaV+m.SigmaV*(1+u)))
	h := complex(years/float64(steps), 0)
	var d, integral complex128
	for range steps {
		d2 := d + h/2*slope(d)
		d3 := d + h/2*slope(d2)
		d4 := d + h*slope(d3)
		integral += h / 6 * (d + 2*d2 + 2*d3 + d4)
		d += h / 6 * (slope(d) + 2*slope(d2) + 2*slope(d3) + slope(d4))
	}
	return complex(m.V0, 0)*d + complex(m.KappaV*m.ThetaV, 0)*integral
}

func TestHestonExponentSolvesItsEquations(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 1000 {
		m, years := legalModel(r)
		if m.SigmaV == 0 {
			continue
		}
		u := math.Exp(6*r.Float64() - 3)
		if got, want := hestonExponent(&m, years, 0.5, u), riccatiExponent(&m, years, u); !(cmplx.Abs(got-want) <= 1e-6*cmplx.Abs(want)) {
			t.Fatalf("%+v, %g years, u = %g: got %g, want %g", m, years, u, got, want)
		}
	}
}

func TestIntegralMatchesBlackWithinItsBound(t *testing.T) {
	for _, s := range []float64{1e-7, 1e-4, 0.01, 0.3, 2, 30} {
		integral := lewisValuer(100, func(u float64) complex128 { return complex(-s*s*(u*u+0.25)/2, 0) })
		for _, k := range []float64{-8, -1, -2 * s / (1 + s), 0, s / (1 + s), 0.1, 8} {
			got, want := integral(-1, 100*math.Exp(k)), lognormalValuer(100, s)(-1, 100*math.Exp(k))
			if !(math.Abs(got.price-want.price) <= got.errorBound && math.Abs(got.delta-want.delta) < 1e-8) {
				t.Errorf("total vol %g, log strike %g: got %+v, want %+v", s, k, got, want)
			}
		}
	}
}

// Narrower panels over the whole range share no node with the chosen ones.
func TestErrorBoundCoversFinerPanels(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 300 {
		m, years := legalModel(r)
		if m.SigmaV == 0 {
			continue
		}
		exponent := func(u float64) complex128 { return hestonExponent(&m, years, 0.5, u) }
		coarse, fine := newTransform(exponent), &transform{exponent: exponent}
		for from, to := 0.0, 0.1; from < lastEdge; from, to = to, 1.3*to {
			fine.cover(from, to)
		}
		for _, k := range []float64{-3, -0.1, 0, 1e-3, 0.5} {
			if miss := math.Abs(coarse.integrate(k)[forPrice] - fine.integrate(k)[forPrice]); !(miss <= coarse.errors[forPrice]) {
				t.Fatalf("%+v, %g years, log strike %g: off by %g, bound %g", m, years, k, miss, coarse.errors[forPrice])
			}
		}
	}
}
