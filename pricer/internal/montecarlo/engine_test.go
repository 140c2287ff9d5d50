package montecarlo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"hhwdesk/pricer/internal/spec"
	"hhwdesk/pricer/internal/team"
)

func paperModel() spec.Model {
	return spec.Model{
		Spot: 100, V0: 0.1, KappaV: 2, ThetaV: 0.1, SigmaV: 0.3, RhoSV: -0.5,
		Rate: flat(0.04), KappaR: 1, SigmaR: 0.2, Dividend: flat(0.03),
	}
}

func european(kind spec.OptionType, strike, maturity float64) spec.Contract {
	return spec.Contract{Type: kind, Exercise: spec.European, Strike: strike, Maturity: maturity}
}

func withBarrier(c spec.Contract, kind spec.BarrierType, level, rebate float64) spec.Contract {
	c.BarrierType, c.Barrier, c.Rebate = kind, level, rebate
	return c
}

func american(c spec.Contract) spec.Contract {
	c.Exercise = spec.American
	return c
}

func bermudan(c spec.Contract, dates ...float64) spec.Contract {
	c.Exercise, c.ExerciseDates = spec.Bermudan, dates
	return c
}

func eachEngine(t *testing.T, test func(*testing.T, spec.Engine)) {
	for name, engine := range engines {
		t.Run(name, func(t *testing.T) { test(t, engine) })
	}
}

// black is the price under a lognormal spot, with ln S of the given variance.
func black(m *spec.Model, c *spec.Contract, variance float64) float64 {
	forward, sign, deviation := spec.Forward(m, c.Maturity), spec.Sign(c.Type), math.Sqrt(variance)
	d := math.Log(forward/c.Strike)/deviation + deviation/2
	cdf := func(x float64) float64 { return math.Erfc(-sign*x/math.Sqrt2) / 2 }
	return m.Rate.Discount(c.Maturity) * sign * (forward*cdf(d) - c.Strike*cdf(d-deviation))
}

// A tiny sigma_v is divided by, and leaves the plain variance tree too narrow
// for its drift. The maturities fall between steps and beside the curves' kinks.
func TestLognormalLimitOnSteepCurves(t *testing.T) {
	eachEngine(t, func(t *testing.T, engine spec.Engine) {
		for _, sigmaV := range []float64{0, 1e-6} {
			m := paperModel()
			m.V0, m.SigmaV, m.RhoSV, m.SigmaR = 0.02, sigmaV, -0.9, 0.03
			m.Rate = spec.Curve{Times: []float64{0.5, 1.31, 2}, LogDiscounts: []float64{0.005, -0.08, -0.3}}
			m.Dividend = spec.Curve{Times: []float64{1.3, 1.32, 2}, LogDiscounts: []float64{0, -0.05, -0.05}}
			task := newTask(m, 20_000, european(spec.Call, 100, 1.31), european(spec.Put, 130, 1.77), european(spec.Put, 90, 2))
			for i, q := range mustPrice(t, engine, task) {
				c := &task.Contracts[i]
				near(t, "price", q.Price, black(&m, c, logVariance(&m, c.Maturity)), 1.8*q.ErrorEstimate)
			}
		}
	})
}

// Whether a path is in or out, one of the two contracts pays.
func TestKnockInAndKnockOutAddUp(t *testing.T) {
	eachEngine(t, func(t *testing.T, engine spec.Engine) {
		put := european(spec.Put, 105, 0.83)
		task := newTask(paperModel(), 4000, put, withBarrier(put, spec.DownAndOut, 85, 0), withBarrier(put, spec.DownAndIn, 85, 0))
		task.Settings.TimeSteps = 20
		q := mustPrice(t, engine, task)
		near(t, "in and out", q[1].Price+q[2].Price, q[0].Price, 1e-10)
	})
}

func TestHalfWidthCoversTheTruePrice(t *testing.T) {
	const seeds, truth = 300, 12.790721 // The paper's call, by Fourier inversion.
	covered := 0
	for seed := range seeds {
		task := newTask(paperModel(), 1024, european(spec.Call, 100, 1))
		task.Settings.Seed, task.Settings.TimeSteps = uint64(seed), 16
		q := mustPrice(t, AMC, task)[0]
		covered += indicator(math.Abs(q.Price-truth) <= q.ErrorEstimate)
	}
	near(t, "coverage", float64(covered)/seeds, 0.95, 0.04) // Three standard errors.
}

func TestDigitsDependOnNeitherThreadsNorNeighbours(t *testing.T) {
	eachEngine(t, func(t *testing.T, engine spec.Engine) {
		m := paperModel()
		m.SigmaV, m.RhoSR = 0.7, 0.3 // The variance is then drawn by rejection near zero.
		m.CashDividends = []spec.CashDividend{{Time: 0.3, Amount: 2}, {Time: 0.701, Amount: 1}}
		call := european(spec.Call, 100, 0.7)
		book := []spec.Contract{
			call, european(spec.Put, 90, 1), european(spec.Put, 90, 0.55),
			withBarrier(call, spec.UpAndOut, 140, 1), withBarrier(european(spec.Put, 95, 0.9), spec.DownAndIn, 80, 0),
			american(call), american(european(spec.Put, 110, 0.9)), bermudan(call, 0.123, 0.6),
		}
		task := newTask(m, 2601, book...)
		task.Team = nil
		want := mustPrice(t, engine, task)
		task.Team = team.New(5)
		for i, together := range mustPrice(t, engine, task) {
			alone := mustPrice(t, engine, newTask(m, 2601, book[i]))[0]
			if fmt.Sprint(together) != fmt.Sprint(want[i]) || fmt.Sprint(alone) != fmt.Sprint(want[i]) {
				t.Errorf("one thread: %v\nfive: %v\nalone: %v", want[i], together, alone)
			}
		}
		task.Settings.Seed++
		if mustPrice(t, engine, task)[0].Price == want[0].Price {
			t.Error("the seed changes nothing")
		}
	})
}

func TestCancelling(t *testing.T) {
	eachEngine(t, func(t *testing.T, engine spec.Engine) {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer cancel()
		task := newTask(paperModel(), 100_000_000, european(spec.Call, 100, 1))
		task.Settings.TimeSteps = 400
		if _, err := engine.Price(ctx, task); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v, want the context's error", err)
		}
	})
}

func TestStatusAndMessage(t *testing.T) {
	call := european(spec.Call, 100, 1)
	rough := spec.Model{Spot: 100, V0: 0.04, KappaV: 0.5, ThetaV: 0.04, SigmaV: 1, RhoSV: -0.9}
	exploding := rough
	exploding.RhoSV = 0.6
	tangled := paperModel()
	tangled.RhoSV, tangled.SigmaQ, tangled.RhoVR, tangled.RhoVQ, tangled.RhoRQ = 0, 0.1, -0.45, -0.45, -0.45
	for _, c := range []struct {
		engine       spec.Engine
		model        spec.Model
		contract     spec.Contract
		paths, steps int
		status       spec.Status
		message      string
	}{
		{AMC, paperModel(), american(call), 1000, 0, spec.OK, "lower bound"},
		{AMC, paperModel(), bermudan(call, make([]float64, 10_000)...), 1000, 0, spec.Failed, "exercise_dates"},
		{AMC, paperModel(), call, math.MaxInt, 0, spec.Failed, "path-steps"},
		{AMC, paperModel(), call, 1000, math.MaxInt, spec.Failed, "MB"},
		{HMC, paperModel(), call, 1000, 10_000, spec.Failed, "MB"},
		{AMC, paperModel(), call, 1, 0, spec.Warning, "too few"},
		{AMC, paperModel(), european(spec.Call, 250, 1), 2000, 0, spec.Warning, "paths pay anything"},
		{AMC, paperModel(), european(spec.Call, 200, 0.001), 20_000, 0, spec.OK, "0 of 20000 paths"},
		{AMC, paperModel(), withBarrier(call, spec.UpAndOut, 100.5, 3), 2000, 0, spec.OK, ""},
		{AMC, exploding, withBarrier(european(spec.Call, 100, 4), spec.DownAndOut, 50, 0), 2000, 0, spec.Warning, "heavy tail"},
		{HMC, rough, european(spec.Call, 100, 10), 50_000, 4, spec.Warning, "raise time_steps"},
		{HMC, tangled, call, 1000, 16, spec.Warning, "use AMC"},
	} {
		task := newTask(c.model, c.paths, c.contract)
		task.Settings.TimeSteps = c.steps
		if q := mustPrice(t, c.engine, task)[0]; q.Status != c.status || !strings.Contains(q.Message, c.message) {
			t.Errorf("got %+v, want %s with %q", q, c.status, c.message)
		}
	}
}

// cornerModel mixes the ends of each parameter's range. Its correlations are
// those of four unit vectors, so they are legal and often singular.
func cornerModel(random *rand.Rand) spec.Model {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	var angles [4]float64
	for i := range angles {
		angles[i] = pick(0, math.Pi, math.Pi/2, 1, 1e-6)
	}
	rho := func(i, j int) float64 { return math.Cos(angles[i] - angles[j]) }
	return spec.Model{
		Spot: 100, V0: pick(0, 1e-12, 0.04, 4), KappaV: pick(0, 1e-9, 2, 5000), ThetaV: pick(0, 0.04, 1), SigmaV: pick(0, 1e-7, 0.3, 5),
		Rate: flat(pick(-0.05, 0, 0.2)), KappaR: pick(0, 1e-9, 500), SigmaR: pick(0, 1e-12, 0.05),
		KappaQ: pick(0, 1), SigmaQ: pick(0, 0.05), FX: random.IntN(2) == 0,
		RhoSV: rho(0, 1), RhoSR: rho(0, 2), RhoSQ: rho(0, 3), RhoVR: rho(1, 2), RhoVQ: rho(1, 3), RhoRQ: rho(2, 3),
	}
}

func TestCornerModelsGiveFinitePrices(t *testing.T) {
	eachEngine(t, func(t *testing.T, engine spec.Engine) {
		random := rand.New(rand.NewPCG(1, 2))
		for range 80 {
			maturity := []float64{1e-9, 0.3, 10}[random.IntN(3)]
			put := european(spec.Put, 100, maturity)
			task := newTask(cornerModel(random), 400, put, european(spec.Call, 100, maturity), withBarrier(put, spec.DownAndOut, 80, 1))
			if random.IntN(2) == 0 {
				task.Model.CashDividends = []spec.CashDividend{{Time: maturity / 3, Amount: 90}}
				task.Contracts[1+random.IntN(2)].Exercise = spec.American
			}
			task.Settings.TimeSteps = []int{1, 17}[random.IntN(2)]
			for _, q := range mustPrice(t, engine, task) {
				if sum := q.Price + q.ErrorEstimate + q.Bias; math.IsNaN(sum) || math.IsInf(sum, 0) || q.Price < 0 {
					t.Fatalf("%+v to %g years: got %+v", *task.Model, maturity, q)
				}
			}
		}
	})
}

func BenchmarkPathStep(b *testing.B) {
	for name, engine := range engines {
		b.Run(name, func(b *testing.B) {
			task := newTask(paperModel(), referencePaths, european(spec.Call, 100, 1))
			task.Team, task.Settings.TimeSteps = nil, 100
			for b.Loop() {
				mustPrice(b, engine, task)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/(referencePaths*100), "ns/path-step")
		})
	}
}

// The book is 1,000 options: ten maturities, fifty strikes, calls and puts.
func BenchmarkBook(b *testing.B) {
	var book []spec.Contract
	for _, maturity := range []float64{1. / 12, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3} {
		for strike := 75.0; strike < 125; strike++ {
			book = append(book, european(spec.Call, strike, maturity), european(spec.Put, strike, maturity))
		}
	}
	benchmarkBook(b, book)
}

func benchmarkBook(b *testing.B, book []spec.Contract) {
	for name, engine := range engines {
		b.Run(name, func(b *testing.B) {
			task := newTask(paperModel(), referencePaths, book...)
			task.Team = nil
			for b.Loop() {
				mustPrice(b, engine, task)
			}
		})
	}
}
