package pricer

import (
	"strings"
	"testing"
)

// Each case strains one method. It must be right, by SCF or else HTFD, or warn with the given words.
func TestOddTradesAreRightOrSayWhy(t *testing.T) {
	option := func(kind OptionType, exercise Exercise, strike, years float64) Contract {
		return Contract{Type: kind, Exercise: exercise, Strike: strike, Maturity: years}
	}
	wildRate := Model{Spot: 100, V0: 0.04, Rate: FlatCurve(0.05), Dividend: FlatCurve(0.05), KappaR: 0.075, SigmaR: 0.6}
	fastVariance := Model{Spot: 100, V0: 0.06, KappaV: 300, ThetaV: 0.06, SigmaV: 0.2, RhoSV: -1}
	simulations := []Method{HMC, AMC}
	for name, c := range map[string]struct {
		model    Model
		contract Contract
		methods  []Method
		settings Settings
		warning  string
	}{
		"discounts too skewed to sample": {wildRate, option(Put, European, 4, 100), []Method{HMC, AMC, HTFDClassic}, Settings{Paths: 512}, "sigma_r"},
		"steps longer than V's memory":   {fastVariance, option(Put, European, 100, 15), simulations, Settings{Paths: 512}, "mean reversion"},
		"steps as long as V's memory":    {fastVariance, option(Put, European, 100, 0.1), []Method{AMC}, Settings{TimeSteps: 32}, ""},
		"V determined by the spot": {
			Model{Spot: 100, V0: 0.086, KappaV: 14, SigmaV: 0.2, RhoSV: 1, Rate: FlatCurve(-0.24), Dividend: FlatCurve(0.04), KappaR: 0.69, SigmaR: 0.049},
			option(Call, American, 100, 0.0657), simulations, Settings{Paths: 8192, Seed: 1}, "",
		},
		"V drifts far beside its spread": {
			Model{Spot: 100, V0: 0.09, KappaV: 2, ThetaV: 0.02, SigmaV: 0.001, Rate: FlatCurve(0.08)},
			option(Put, American, 105, 1), simulations, Settings{Paths: 8192, Seed: 1}, "",
		},
		"steps that cannot resolve V": {
			Model{Spot: 100, V0: 1e-5, KappaV: 13, ThetaV: 0.0015, SigmaV: 1.1, RhoSV: 1, Rate: FlatCurve(0.02), Dividend: FlatCurve(0.06)},
			option(Call, European, 73, 13.3), []Method{HMC}, Settings{Paths: 8192}, "time step",
		},
		"all the variance in the first step": {
			Model{Spot: 100, V0: 0.04, KappaV: 300}, option(Put, European, 101, 0.32), []Method{HTFDClassic}, Settings{}, "time_steps",
		},
		"V rises from nothing towards a distant mean": {
			Model{Spot: 100, V0: 1e-5, KappaV: 0.1, ThetaV: 0.66, SigmaV: 0.054, RhoSV: -0.42},
			option(Call, European, 93, 0.23), []Method{HTFDClassic, HMC}, Settings{}, "",
		},
		"rare paths that pay a lot": {
			Model{Spot: 100, V0: 0.0019, KappaV: 0.48, SigmaV: 2.5, RhoSV: 0.53, Rate: FlatCurve(0.01), Dividend: FlatCurve(-0.25)},
			option(Call, European, 113, 2.54), simulations, Settings{Paths: 4000}, "",
		},
		"spot just outside the exercise region": {
			Model{Spot: 100, V0: 0.04, Rate: FlatCurve(0.08)}, option(Put, American, 123, 20), []Method{HTFDClassic}, Settings{}, "% of the price",
		},
	} {
		for _, method := range c.methods {
			r := priceAll(t, Options{}, Request{&c.model, c.contract, method, c.settings, Usual})[0]
			if c.warning != "" {
				if r.Status != Warning || !strings.Contains(r.Message, c.warning) {
					t.Errorf("%s by %s: got %+v, want a warning of %q", name, method, r.Quote, c.warning)
				}
				continue
			}
			judge := SCF
			if c.contract.Exercise != European {
				judge = HTFD
			}
			want := priceAll(t, Options{}, Request{Model: &c.model, Contract: c.contract, Method: judge})[0]
			if r.Status != OK || want.Status != OK || !covers(&r, want.Price, want.ErrorEstimate) {
				t.Errorf("%s by %s: got %+v, want %+v", name, method, r.Quote, want.Quote)
			}
		}
	}
}

// The dividend takes all, so the put is worth its discounted strike.
func TestDividendAboveASpotWithAFatRightTail(t *testing.T) {
	m := &Model{
		Spot: 100, V0: 0.15, KappaV: 0.1, ThetaV: 4, SigmaV: 0.75, RhoSV: 1, Rate: FlatCurve(0.03),
		CashDividends: []CashDividend{{Time: 0.05, Amount: 300}},
	}
	put := Contract{Type: Put, Exercise: European, Strike: 277, Maturity: 1.2}
	for _, method := range []Method{HTFD, HMC, AMC} {
		r := priceAll(t, Options{}, Request{m, put, method, roughSettings[method], Usual})[0]
		if want := put.Strike * r.Discount; r.Status != OK || !covers(&r, want, 0) {
			t.Errorf("%s: got %+v, want %g", method, r.Quote, want)
		}
	}
}
