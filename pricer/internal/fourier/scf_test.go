package fourier

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"hhwdesk/pricer/internal/reference"
	"hhwdesk/pricer/internal/spec"
)

func european(kind spec.OptionType, strike, years float64) spec.Contract {
	return spec.Contract{Type: kind, Exercise: spec.European, Strike: strike, Maturity: years}
}

func quoteOf(tb testing.TB, m spec.Model, c spec.Contract) spec.Quote {
	tb.Helper()
	m = spec.Reduced(m)
	quotes, err := SCF.Price(tb.Context(), spec.Task{Model: &m, Contracts: []spec.Contract{c}})
	if err != nil {
		tb.Fatal(err)
	}
	return quotes[0]
}

func baseModel() spec.Model {
	return spec.Model{
		Spot: 100, V0: 0.1, KappaV: 2, ThetaV: 0.1, SigmaV: 0.3, RhoSV: -0.5,
		Rate: spec.Curve{Times: []float64{0.5, 3}, LogDiscounts: []float64{-0.005, -0.15}}, KappaR: 1, SigmaR: 0.2,
		Dividend: spec.Curve{Times: []float64{1}, LogDiscounts: []float64{-0.03}}, KappaQ: 0.5, SigmaQ: 0.1, RhoRQ: 0.4,
	}
}

// legalModel draws from the whole legal range, with weight on its ends.
func legalModel(r *rand.Rand) (m spec.Model, years float64) {
	spread := func(low, high float64) float64 { return low * math.Pow(high/low, r.Float64()) }
	oneOf := func(choices ...float64) float64 { return choices[r.IntN(len(choices))] }
	m = baseModel()
	m.V0, m.ThetaV = oneOf(0, spread(1e-6, 4), spread(0.01, 0.3)), oneOf(0, spread(1e-6, 4), spread(0.01, 0.3))
	m.KappaV, m.SigmaV = oneOf(0, spread(1e-6, 100), spread(0.1, 5)), oneOf(5, spread(1e-8, 5), spread(0.1, 5))
	m.RhoSV = oneOf(-1, 1, 2*r.Float64()-1, 2*r.Float64()-1)
	m.SigmaR, m.KappaR, m.SigmaQ = oneOf(0, 0, spread(1e-4, 0.2)), oneOf(0, spread(1e-3, 5)), 0
	return spec.Reduced(m), oneOf(spread(1e-4, 50), spread(0.1, 50))
}

func TestMatchesReferenceRows(t *testing.T) {
	for _, file := range []string{"paper.csv", "desk.csv", "correlated.csv", "published.csv", "edge.csv", "dividends.csv"} {
		for _, row := range reference.Rows(t, file) {
			q := quoteOf(t, row.Model, row.Contract)
			mustPrice := strings.HasPrefix(row.Source, "Fourier") || strings.HasPrefix(row.Source, "Lewis") || strings.HasPrefix(row.ID, "bshw")
			if q.Status == spec.Skipped && !mustPrice {
				continue
			}
			miss := math.Abs(q.Price - row.Expected)
			if q.Status != spec.OK || !(miss <= row.ExpectedError+q.ErrorEstimate) || q.ErrorEstimate > 1e-11*row.Model.Spot {
				t.Errorf("%s: got %s %.12f ± %.1g, want %.12f ± %g", row.ID, q.Status, q.Price, q.ErrorEstimate, row.Expected, row.ExpectedError)
			}
		}
	}
}

func TestSkipsWithTheReason(t *testing.T) {
	for reason, change := range map[string]func(*spec.Model, *spec.Contract){
		"European": func(_ *spec.Model, c *spec.Contract) { c.Exercise = spec.American },
		"barrier":  func(_ *spec.Model, c *spec.Contract) { c.BarrierType, c.Barrier = spec.UpAndOut, 130 },
		"cash":     func(m *spec.Model, _ *spec.Contract) { m.CashDividends = []spec.CashDividend{{Time: 0.5, Amount: 1}} },
		"rho_sr":   func(m *spec.Model, _ *spec.Contract) { m.RhoSR = 0.1 },
		"rho_sq":   func(m *spec.Model, _ *spec.Contract) { m.RhoSQ = 0.1 },
		"rho_vr":   func(m *spec.Model, _ *spec.Contract) { m.RhoVR = 0.1 },
		"rho_vq":   func(m *spec.Model, _ *spec.Contract) { m.RhoVQ = 0.1 },
	} {
		m, c := baseModel(), european(spec.Call, 100, 1)
		change(&m, &c)
		if q := quoteOf(t, m, c); q.Status != spec.Skipped || !strings.Contains(q.Message, reason) {
			t.Errorf("%s: got %s %q", reason, q.Status, q.Message)
		}
	}
}

func TestGreeksMatchDifferences(t *testing.T) {
	lognormal := baseModel()
	lognormal.SigmaV, lognormal.RhoSR, lognormal.RhoSQ = 0, 0.3, -0.4
	for _, m := range []spec.Model{baseModel(), lognormal} {
		for _, c := range []spec.Contract{european(spec.Call, 120, 2), european(spec.Put, 95, 0.1)} {
			const bump = 0.01
			up, down := m, m
			up.Spot, down.Spot = m.Spot+bump, m.Spot-bump
			q, above, below := quoteOf(t, m, c), quoteOf(t, up, c).Price, quoteOf(t, down, c).Price
			delta, gamma := (above-below)/(2*bump), (above-2*q.Price+below)/(bump*bump)
			if !(math.Abs(q.Delta-delta) < 1e-7 && math.Abs(q.Gamma-gamma) < 1e-7) {
				t.Errorf("%v: delta %g and gamma %g, want %g and %g", c, q.Delta, q.Gamma, delta, gamma)
			}
		}
	}
}

// With a deterministic variance the log-spot is Gaussian, and a sum of its
// loadings on the three Brownian motions gives its mean and variance afresh.
func TestLognormalMomentsMatchDirectSums(t *testing.T) {
	m := baseModel()
	m.V0, m.SigmaV, m.RhoSR, m.RhoSQ = 0, 0, 0.3, -0.4
	const years, steps = 3.0, 100_000
	var variance, quanto float64
	for i := range steps {
		const dt = years / steps
		time := (float64(i) + 0.5) * dt
		s := math.Sqrt(m.ThetaV * (1 - math.Exp(-m.KappaV*time)))
		r, q := m.SigmaR*spec.Decay(m.KappaR, years-time), -m.SigmaQ*spec.Decay(m.KappaQ, years-time)
		variance += (s*s + r*r + q*q + 2*(m.RhoSR*s*r+m.RhoSQ*s*q+m.RhoRQ*r*q)) * dt
		quanto += m.RhoSQ * s * q * dt
	}
	if got := lognormalVariance(&m, years); !(math.Abs(got-variance) < 1e-8) {
		t.Errorf("variance %.10f, want %.10f", got, variance)
	}
	for fx, growth := range map[bool]float64{true: 1, false: math.Exp(quanto)} {
		m.FX = fx
		got := quoteOf(t, m, european(spec.Call, 90, years)).Price - quoteOf(t, m, european(spec.Put, 90, years)).Price
		if want := 100*m.Dividend.Discount(years)*growth - 90*m.Rate.Discount(years); !(math.Abs(got-want) < 1e-6) {
			t.Errorf("fx %t: call less put is %.8f, want %.8f", fx, got, want)
		}
	}
}

func TestLegalModelsGiveTightArbitrageFreePrices(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	strikes := []float64{0.01, 20, 80, 99, 100, 101, 125, 500, 1e5}
	for range 2000 {
		m, years := legalModel(r)
		task := spec.Task{Model: &m}
		for _, strike := range strikes {
			task.Contracts = append(task.Contracts, european(spec.Call, strike, years))
		}
		quotes, err := SCF.Price(t.Context(), task)
		if err != nil {
			t.Fatal(err)
		}
		lastSlope := -m.Rate.Discount(years)
		for i, q := range quotes {
			if q.Status != spec.OK || !(q.Price >= 0 && q.ErrorEstimate < 1e-7) {
				t.Fatalf("%+v, %g years, strike %g: %+v", m, years, strikes[i], q)
			}
			if i > 0 {
				slope := (q.Price - quotes[i-1].Price) / (strikes[i] - strikes[i-1])
				if slack := 4 * q.ErrorEstimate; slope < lastSlope-slack || slope > slack {
					t.Fatalf("%+v, %g years: slope %g after %g at strike %g", m, years, slope, lastSlope, strikes[i])
				}
				lastSlope = slope
			}
		}
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m := baseModel()
	if _, err := SCF.Price(ctx, spec.Task{Model: &m, Contracts: []spec.Contract{european(spec.Call, 100, 1)}}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkThirteenStrikes(b *testing.B) {
	m := spec.Model{Spot: 100, V0: 0.2, KappaV: 15, ThetaV: 0.07, SigmaV: 3.3, RhoSV: -0.5}
	task := spec.Task{Model: &m}
	for i := range 13 {
		task.Contracts = append(task.Contracts, european(spec.Call, 75+4*float64(i), 0.5))
	}
	for b.Loop() {
		if _, err := SCF.Price(b.Context(), task); err != nil {
			b.Fatal(err)
		}
	}
}
