package classic

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"hhwdesk/pricer/internal/reference"
	"hhwdesk/pricer/internal/spec"
)

func priceRow(tb testing.TB, row *reference.Row, timeSteps, spaceSteps int) spec.Quote {
	tb.Helper()
	quotes, err := HTFD.Price(tb.Context(), spec.Task{
		Model: new(spec.Reduced(row.Model)), Contracts: []spec.Contract{row.Contract},
		Settings: spec.Settings{TimeSteps: timeSteps, SpaceSteps: spaceSteps},
	})
	if err != nil {
		tb.Fatal(err)
	}
	return quotes[0]
}

func paperRow(tb testing.TB, id string) *reference.Row {
	tb.Helper()
	rows := reference.Rows(tb, "paper.csv")
	return &rows[slices.IndexFunc(rows, func(r reference.Row) bool { return r.ID == id })]
}

// The prices are the paper's HTFD1 at N_S = 200, from its tables 1 and 2.
func TestDefaultGridMatchesThePaper(t *testing.T) {
	for id, want := range map[string]float64{
		"european-neg": 11.346972, "european-zero": 12.760365, "european-pos": 14.038235,
		"american-neg": 12.230288, "american-zero": 13.162893, "american-pos": 14.153288,
	} {
		q := priceRow(t, paperRow(t, id), 0, 0)
		if q.Status != spec.OK || q.TimeSteps != 50 || q.SpaceSteps != 200 || !(math.Abs(q.Price-want) <= 0.02) {
			t.Errorf("%s: got %+v, want %g ± 0.02", id, q, want)
		}
	}
}

// The contract is the paper's ratio table's, at the money.
func TestConvergenceRatioIsNearTwo(t *testing.T) {
	row := paperRow(t, "american-pos")
	row.Contract.Type, row.Contract.Maturity = spec.Put, 0.25
	var p [3]float64
	for i := range p {
		p[i] = valueOn(t.Context(), &spec.Task{Model: &row.Model}, &row.Contract, grid{25 << i, 100 << i, 1}).price
	}
	if ratio := (p[1] - p[0]) / (p[2] - p[1]); !(ratio > 1.7 && ratio < 2.7) {
		t.Errorf("prices %v have ratio %g", p, ratio)
	}
}

func TestEstimateCoversTheError(t *testing.T) {
	var rows, trusted int
	for _, file := range []string{"paper.csv", "desk.csv", "correlated.csv", "published.csv"} {
		for _, row := range reference.Rows(t, file) {
			if row.Contract.Exercise == spec.Bermudan || row.Contract.Barrier == row.Model.Spot {
				continue
			}
			timeSteps := 32
			if row.Model.SigmaQ > 0 {
				timeSteps = 16
			}
			q := priceRow(t, &row, timeSteps, 100)
			if rows++; q.Status == spec.OK {
				trusted++
			}
			if miss := q.Price - row.Expected; !(math.Abs(miss) <= q.ErrorEstimate+row.ExpectedError) {
				t.Errorf("%s: off by %g with %+v", row.ID, miss, q)
			}
		}
	}
	if trusted < rows/2 {
		t.Errorf("only %d of %d rows are ok", trusted, rows)
	}
}

func TestGreeksMatchDifferences(t *testing.T) {
	for _, id := range []string{"european-neg", "american-neg", "barrier-100"} {
		const bump = 2.0
		var q [3]spec.Quote
		for i := range q {
			row := paperRow(t, id)
			row.Model.Spot += bump * float64(i-1)
			q[i] = priceRow(t, row, 16, 600)
		}
		delta, gamma := (q[2].Price-q[0].Price)/(2*bump), (q[2].Price-2*q[1].Price+q[0].Price)/(bump*bump)
		if !(math.Abs(q[1].Delta-delta) < 1e-3 && math.Abs(q[1].Gamma-gamma) < 3e-4) {
			t.Errorf("%s: got %g, %g, want %g, %g", id, q[1].Delta, q[1].Gamma, delta, gamma)
		}
	}
}

func TestSaysWhatItCannotDo(t *testing.T) {
	for message, c := range map[string]struct {
		change                func(*spec.Model, *spec.Contract)
		timeSteps, spaceSteps int
		want                  spec.Status
	}{
		"Bermudan": {change: func(_ *spec.Model, c *spec.Contract) { c.Exercise = spec.Bermudan }, want: spec.Skipped},
		"cash dividends": {change: func(m *spec.Model, _ *spec.Contract) {
			m.CashDividends = []spec.CashDividend{{Time: 0.5, Amount: 1}}
		}, want: spec.Skipped},
		"cannot reach": {change: func(m *spec.Model, _ *spec.Contract) {
			m.RhoSV, m.SigmaQ, m.RhoVR, m.RhoVQ, m.RhoRQ = 0, 0.1, -0.45, -0.45, -0.45
		}, want: spec.Warning},
		"% of the price":      {change: func(_ *spec.Model, c *spec.Contract) { c.Maturity = 25 }, want: spec.Warning},
		"below 12 time_steps": {change: func(m *spec.Model, c *spec.Contract) { m.KappaV, c.Strike = 3, 50 }, spaceSteps: 200, want: spec.Warning},
		"8 time_steps":        {timeSteps: 1, want: spec.Warning},
		"24 space_steps":      {spaceSteps: 1, want: spec.Warning},
		"would need":          {timeSteps: 1000, spaceSteps: 10_000, want: spec.Failed},
		"the limit is 40":     {timeSteps: math.MaxInt32, spaceSteps: math.MaxInt32, want: spec.Failed},
	} {
		row := paperRow(t, "european-zero")
		if c.change != nil {
			c.change(&row.Model, &row.Contract)
		}
		q := priceRow(t, row, cmp.Or(c.timeSteps, 10), cmp.Or(c.spaceSteps, 50))
		if q.Status != c.want || !strings.Contains(q.Message, message) {
			t.Errorf("got %s %q, want %s %q", q.Status, q.Message, c.want, message)
		}
	}
}

func TestRefusesBeforeAllocating(t *testing.T) {
	row := paperRow(t, "hhw2d-neg-neg")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	q := priceRow(t, row, 2000, 200)
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; q.Status != spec.Failed || bytes > 1<<20 {
		t.Errorf("allocated %d bytes for %+v", bytes, q)
	}
}

func TestSolveSatisfiesItsEquations(t *testing.T) {
	for _, y := range []axis{{}, {lowBarrier: true}, {highBarrier: true}} {
		for _, c := range [][2]float64{{0, 0}, {0.3, 0}, {-0.4, 2}, {1.5, 0.2}, {0.1, 500}} {
			for _, points := range []int{5, 60, 61} {
				alpha, beta, want := c[0], c[1], make([]float64, points)
				for i := range want {
					want[i] = math.Sin(float64(i*i + 1))
				}
				u, last := slices.Clone(want), points-1
				y.solve(u, alpha, beta, make([]float64, points))
				for i := range u {
					got := (alpha-beta)*u[max(i-1, 1-i)] + (1+2*beta)*u[i] - (alpha+beta)*u[min(i+1, 2*last-i-1)]
					if (i == 0 && y.lowBarrier) || (i == last && y.highBarrier) {
						got = u[i]
					}
					if !(math.Abs(got-want[i]) < 1e-10) {
						t.Fatalf("%+v, α, β = %v, row %d of %d: got %g, want %g", y, c, i, points, got, want[i])
					}
				}
			}
		}
	}
}

func BenchmarkPaperGrids(b *testing.B) {
	for id, g := range map[string][2]int{"american-neg": {50, 200}, "hhw2d-neg-neg": {50, 100}} {
		row := paperRow(b, id)
		b.Run(id, func(b *testing.B) {
			for b.Loop() {
				priceRow(b, row, g[0], g[1])
			}
		})
	}
}
