package pricer_test

import (
	"math"
	"slices"
	"testing"

	"hhwdesk/pricer"
)

func studied(method pricer.Method, years float64) pricer.Request {
	return pricer.Request{
		Model:    &pricer.Model{Spot: 80, V0: 0.04, Rate: pricer.FlatCurve(0.05), Dividend: pricer.FlatCurve(0.01)},
		Contract: pricer.Contract{Type: pricer.Put, Exercise: pricer.European, Strike: 80, Maturity: years},
		Method:   method,
	}
}

func TestSmileOfBlackScholesIsFlatAtAnyMaturity(t *testing.T) {
	for _, years := range []float64{1.0 / 365, 0.25, 1, 10, 30} {
		requests := pricer.Smile(studied(pricer.HTFD, years))
		results, err := pricer.Price(t.Context(), requests, pricer.Options{})
		if err != nil || len(results) < 10 || len(results) > 22 {
			t.Fatalf("%g years: %d strikes, %v", years, len(results), err)
		}
		for i, r := range results {
			c := requests[i].Contract
			if (c.Type == pricer.Put) != (c.Strike < r.Forward) {
				t.Errorf("%g years: the %s at %g is in the money", years, c.Type, c.Strike)
			}
			if bound := r.ImpliedVolError(c); !(math.Abs(r.ImpliedVol-0.2) <= bound && bound < 0.02) {
				t.Errorf("%g years, strike %g: got %g ± %g, want 0.2", years, c.Strike, r.ImpliedVol, bound)
			}
		}
		if requests[0].Contract.Type != pricer.Put || requests[len(requests)-1].Contract.Type != pricer.Call {
			t.Errorf("%g years: the strikes do not span the forward", years)
		}
	}
}

func TestConvergenceGrids(t *testing.T) {
	for _, c := range []struct {
		timeSteps, spaceSteps int
		sigmaR, sigmaQ        float64
		want                  [][2]int
	}{
		{0, 0, 0, 0, [][2]int{{25, 100}, {50, 200}, {100, 400}, {200, 800}, {400, 1600}}},
		{0, 0, 0.1, 0, [][2]int{{25, 100}, {50, 200}, {100, 400}, {200, 800}}},
		{0, 0, 0.1, 0.1, [][2]int{{12, 48}, {24, 96}, {48, 192}}},
		{400, 0, 0.1, 0, [][2]int{{25, 100}, {50, 200}, {100, 400}, {200, 800}, {400, 1600}}},
		{0, 400, 0, 0, [][2]int{{25, 100}, {50, 200}, {100, 400}}},
		{50, 200, 0, 0, [][2]int{{13, 50}, {25, 100}, {50, 200}}},
		{1, 1, 0, 0, [][2]int{{1, 1}}},
	} {
		r := studied(pricer.HTFD, 1)
		r.Model.SigmaR, r.Model.SigmaQ = c.sigmaR, c.sigmaQ
		r.Settings = pricer.Settings{TimeSteps: c.timeSteps, SpaceSteps: c.spaceSteps}
		var got [][2]int
		for _, r := range pricer.Convergence(r) {
			got = append(got, [2]int{r.Settings.TimeSteps, r.Settings.SpaceSteps})
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestConvergenceRatio(t *testing.T) {
	ratio := func(prices ...float64) float64 {
		results := make([]pricer.Result, len(prices))
		for i, price := range prices {
			results[i].Price = price
		}
		return pricer.ConvergenceRatio(results)
	}
	// The paper's first ratio table, at strike 100. It prints prices to six decimals.
	if got := ratio(12.607035, 12.749006, 12.815657, 12.845050); !(math.Abs(got-2.267634) < 1e-4) {
		t.Errorf("got %g, want 2.267634", got)
	}
	for _, prices := range [][]float64{{1, 2}, {1, 2, 2}, {0, 0, 0}, {math.NaN(), 1, 2}} {
		if got := ratio(prices...); !math.IsNaN(got) {
			t.Errorf("%v: got %g, want no ratio", prices, got)
		}
	}
}
