package pricer_test

import (
	"context"
	"encoding/csv"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"hhwdesk/pricer"
)

var hestonParameters = []string{"v0", "kappa_v", "theta_v", "sigma_v", "rho_sv"}

func quotedModel() pricer.Model {
	return pricer.Model{
		Spot: 100, V0: 0.04, KappaV: 1.5, ThetaV: 0.06, SigmaV: 0.5, RhoSV: -0.6,
		Rate: pricer.FlatCurve(0.03), KappaR: 0.1, SigmaR: 0.02, Dividend: pricer.FlatCurve(0.01),
	}
}

// withRandomVariance returns m with plausible Heston parameters.
func withRandomVariance(m pricer.Model, random *rand.Rand) *pricer.Model {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	m.V0, m.KappaV, m.ThetaV, m.SigmaV = between(0.01, 0.5), between(0.2, 10), between(0.01, 0.5), between(0.1, 2)
	m.RhoSV = -0.9 + 1.2*random.Float64()
	return &m
}

// quoteGrid returns quotes without vols, from 1.5 deviations below the spot to 1 above.
func quoteGrid(maturities ...float64) (quotes []pricer.MarketQuote) {
	for _, years := range maturities {
		for _, deviations := range []float64{-1.5, -0.75, 0, 0.5, 1} {
			quotes = append(quotes, pricer.MarketQuote{Maturity: years, Strike: 100 * math.Exp(0.2*deviations*math.Sqrt(years)), Weight: 1})
		}
	}
	return quotes
}

// quotedBy returns the quotes with the vols of m's out-of-the-money prices.
func quotedBy(t *testing.T, m *pricer.Model, method pricer.Method, quotes []pricer.MarketQuote) []pricer.MarketQuote {
	t.Helper()
	var requests []pricer.Request
	for _, q := range quotes {
		for _, kind := range []pricer.OptionType{pricer.Call, pricer.Put} {
			requests = append(requests, pricer.Request{
				Model: m, Method: method, Settings: pricer.Settings{ToleranceBP: 0.1},
				Contract: pricer.Contract{Type: kind, Exercise: pricer.European, Strike: q.Strike, Maturity: q.Maturity},
			})
		}
	}
	results, err := pricer.Price(t.Context(), requests, pricer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	quotes = slices.Clone(quotes)
	for i := range quotes {
		if quotes[i].ImpliedVol = results[2*i].ImpliedVol; quotes[i].Strike < results[2*i].Forward {
			quotes[i].ImpliedVol = results[2*i+1].ImpliedVol
		}
	}
	return quotes
}

func fitTo(t *testing.T, start *pricer.Model, quotes []pricer.MarketQuote, parameters ...string) pricer.Fit {
	t.Helper()
	fit, err := pricer.Calibrate(t.Context(), pricer.Calibration{Model: start, Parameters: parameters, Quotes: quotes}, pricer.Options{})
	if err = errors.Join(err, fit.Err); err == nil {
		err = pricer.CheckModel(fit.Model)
	}
	if err != nil {
		t.Fatalf("from %+v: %v", *start, err)
	}
	return fit
}

// worstMiss returns the largest difference in vol points.
func worstMiss(vols []float64, quotes []pricer.MarketQuote) (worst float64) {
	for i, q := range quotes {
		worst = max(worst, 100*math.Abs(vols[i]-q.ImpliedVol))
	}
	return worst
}

func readDAX(t *testing.T, name string) (rows [][]float64) {
	t.Helper()
	data, err := os.ReadFile("../../shared/reference/dax_" + name + ".csv")
	if err != nil {
		t.Skip("needs the DAX surface")
	}
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for i, cell := range record {
			if row[i], err = strconv.ParseFloat(cell, 64); err != nil {
				t.Fatal(err)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// daxSurface returns the market of 5 July 2002 (Sepp 2003), whose best Heston
// fit has a squared error of 177.2 in QuantLib's test suite.
func daxSurface(t *testing.T) (m pricer.Model, quotes []pricer.MarketQuote) {
	t.Helper()
	m = pricer.Model{Spot: 4468.17, Dividend: pricer.FlatCurve(0)}
	for _, row := range readDAX(t, "curve") {
		m.Rate.Times, m.Rate.LogDiscounts = append(m.Rate.Times, row[0]), append(m.Rate.LogDiscounts, -row[0]*row[1])
	}
	for _, row := range readDAX(t, "quotes") {
		quotes = append(quotes, pricer.MarketQuote{Maturity: row[0], Strike: row[1], ImpliedVol: row[2], Weight: 1})
	}
	return m, quotes
}

func TestCalibrateFitsTheDAXFromAnyStart(t *testing.T) {
	market, quotes := daxSurface(t)
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		start := withRandomVariance(market, random)
		if fit := fitTo(t, start, quotes, hestonParameters...); !(fit.SquaredError <= 177.3) || len(fit.Warnings) > 0 {
			t.Errorf("from %+v: squared error %.2f, warnings %q", *start, fit.SquaredError, fit.Warnings)
		}
	}
}

func TestCalibrateRecoversRandomModels(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 8 {
		truth := withRandomVariance(quotedModel(), random)
		quotes := quotedBy(t, truth, pricer.SCF, quoteGrid(0.1, 0.5, 2))
		fit := fitTo(t, withRandomVariance(*truth, random), quotes, hestonParameters...)
		for j, want := range []float64{truth.V0, truth.KappaV, truth.ThetaV, truth.SigmaV, truth.RhoSV} {
			if got := fit.Values[j]; !(math.Abs(got.Value/want-1) < 1e-3) || !fit.Converged || fit.Method != pricer.SCF {
				t.Errorf("got %+v by %s, converged %t; want %g by SCF", got, fit.Method, fit.Converged, want)
			}
		}
	}
}

func TestCalibrateLeavesAStartOnTheBounds(t *testing.T) {
	truth := quotedModel()
	quotes := quotedBy(t, &truth, pricer.SCF, quoteGrid(0.25, 1, 5, 15))
	start := pricer.Model{Spot: truth.Spot, Rate: truth.Rate, Dividend: truth.Dividend, KappaR: truth.KappaR, RhoSV: 1}
	if fit := fitTo(t, &start, quotes, append(hestonParameters, "sigma_r")...); !(math.Abs(fit.Model.SigmaR-truth.SigmaR) < 1e-6) {
		t.Errorf("got %+v, want %+v", *fit.Model, truth)
	}
}

// A latticeCase changes quotedModel to one that SCF cannot price.
type latticeCase struct {
	name       string
	change     func(*pricer.Model)
	maturities []float64
	free       []string // Beside Heston's; they start at 0.
}

func (c latticeCase) check(t *testing.T) {
	truth := quotedModel()
	c.change(&truth)
	quotes := quotedBy(t, &truth, pricer.HTFD, quoteGrid(c.maturities...))
	start := truth
	start.V0, start.KappaV, start.ThetaV, start.SigmaV, start.RhoSV = 0.09, 3, 0.02, 0.3, -0.2
	for name, field := range map[string]*float64{"sigma_r": &start.SigmaR, "rho_sr": &start.RhoSR, "rho_vr": &start.RhoVR, "rho_sq": &start.RhoSQ} {
		if slices.Contains(c.free, name) {
			*field = 0
		}
	}
	fit := fitTo(t, &start, quotes, slices.Concat(hestonParameters, c.free)...)
	if miss := worstMiss(fit.ModelVols, quotes); !(miss <= 0.005) || !fit.Converged || fit.Method != pricer.HTFD {
		t.Errorf("off by %.4f vol points by %s, with warnings %q", miss, fit.Method, fit.Warnings)
	}
	if miss := worstMiss(fit.ModelVols, quotedBy(t, fit.Model, pricer.HTFD, quotes)); !(miss <= 0.002) {
		t.Errorf("the model vols are %.4f vol points from HTFD's", miss)
	}
	if !(math.Abs(fit.Model.RhoSR-truth.RhoSR)+math.Abs(fit.Model.RhoVR-truth.RhoVR)+math.Abs(fit.Model.RhoSQ-truth.RhoSQ) < 0.03) {
		t.Errorf("got %+v, want %+v", *fit.Model, truth)
	}
}

func TestCalibrateRefitsHTFDsQuotes(t *testing.T) {
	for _, c := range []latticeCase{
		{"rho_sr fixed", func(m *pricer.Model) { m.RhoSR = 0.4 }, []float64{0.25, 1, 3}, nil},
		{"rho_sr free", func(m *pricer.Model) { m.RhoSR = 0.4 }, []float64{0.25, 1, 2, 5}, []string{"rho_sr"}},
		{"cash dividends", func(m *pricer.Model) {
			m.SigmaR, m.CashDividends = 0, []pricer.CashDividend{{Time: 0.6, Amount: 4}}
		}, []float64{0.1, 0.5, 1}, nil},
	} {
		t.Run(c.name, c.check)
	}
}

// Correcting only the approximation's value would stop where its slopes, and
// not HTFD's, are at right angles to the residuals.
func TestCalibrateFindsHTFDsOptimumWhenResidualsRemain(t *testing.T) {
	m := quotedModel()
	m.RhoSR, m.SigmaR = 0.6, 0.04
	quotes := quotedBy(t, &m, pricer.HTFD, quoteGrid(3))
	for i := range quotes {
		quotes[i].ImpliedVol += 0.03 * float64(i%2*2-1)
	}
	m.ThetaV = 0.03
	fitted := *fitTo(t, &m, quotes, "sigma_v").Model
	cost := func(shift float64) (sum float64) {
		moved := fitted
		moved.SigmaV += shift
		for i, q := range quotedBy(t, &moved, pricer.HTFD, quotes) {
			miss := q.ImpliedVol - quotes[i].ImpliedVol
			sum += miss * miss
		}
		return sum
	}
	const h = 0.02
	below, at, above := cost(-h), cost(0), cost(h)
	if vertex := h / 2 * (below - above) / (below - 2*at + above); !(math.Abs(vertex) < 0.005) {
		t.Errorf("sigma_v is %.4f, and HTFD's optimum is %.4f from it", fitted.SigmaV, vertex)
	}
}

func TestCalibrateWarns(t *testing.T) {
	plain := quotedModel()
	plain.SigmaR = 0
	quotes := quotedBy(t, &plain, pricer.SCF, quoteGrid(0.25, 1))
	skewed := slices.Clone(quotes)
	for i, q := range skewed {
		skewed[i].ImpliedVol -= 0.5 * math.Log(q.Strike/100)
	}
	correlated := quotedModel()
	correlated.RhoSR = 0.6
	for _, c := range []struct {
		model      pricer.Model
		quotes     []pricer.MarketQuote
		parameters []string
		want       string
	}{
		{plain, skewed, []string{"rho_sv"}, "rho_sv is at its lower bound, -0.999"},
		{correlated, skewed, []string{"rho_sv"}, "rho_sv is at the bound that the other correlations allow, -0.8000"},
		{plain, quotes[:3], hestonParameters, "fewer quotes (3) than parameters to fit (5)"},
		{plain, quotes[:5], hestonParameters, "do not determine"},
		{plain, quotes, []string{"v0", "rho_sr", "kappa_q"}, "do not determine rho_sr, kappa_q:"},
	} {
		if got := strings.Join(fitTo(t, &c.model, c.quotes, c.parameters...).Warnings, "; "); !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestCalibrateWeighsQuotes(t *testing.T) {
	m := pricer.Model{Spot: 100, V0: 0.01, Rate: pricer.FlatCurve(0), Dividend: pricer.FlatCurve(0)}
	fit := fitTo(t, &m, []pricer.MarketQuote{
		{Maturity: 1, Strike: 90, ImpliedVol: 0.2, Weight: 3},
		{Maturity: 2, Strike: 100, ImpliedVol: 0.9},
		{Maturity: 1, Strike: 110, ImpliedVol: 0.24, Weight: 1},
	}, "v0")
	got := append(fit.ModelVols, fit.SquaredError, fit.WeightedSquaredError)
	for i, want := range []float64{0.21, 0.21, 0.21, 1 + 9, 3 + 9} {
		if !(math.Abs(got[i]/want-1) < 1e-4) {
			t.Errorf("figure %d is %g, want %g", i, got[i], want)
		}
	}
}

// A day from expiry these strikes are up to 100 deviations out.
func TestCalibrateFitsFarWings(t *testing.T) {
	for _, rho := range []float64{0, 0.4} {
		truth := quotedModel()
		truth.RhoSR = rho
		quotes := quotedBy(t, &truth, pricer.HTFD, quoteGrid(0.5))
		for _, strike := range []float64{30, 70, 90, 110, 150, 300} {
			quotes = append(quotes, pricer.MarketQuote{Maturity: 1. / 365, Strike: strike, ImpliedVol: 1})
		}
		for i, vol := range fitTo(t, &truth, quotes, "v0").ModelVols {
			quotes[i].ImpliedVol, quotes[i].Weight = vol, 1
			if !(vol > 0.1 && vol < 0.6) {
				t.Errorf("got %+v", quotes[i])
			}
		}
		start := truth
		start.V0, start.SigmaV, start.RhoSV = 0.01, 0.1, 0
		if fit := fitTo(t, &start, quotes, "v0", "sigma_v", "rho_sv"); !(worstMiss(fit.ModelVols, quotes) < 0.005) {
			t.Errorf("got %+v, want %+v", *fit.Model, truth)
		}
	}
}

func TestCalibrateGivesTheSameDigitsOnAnyThreads(t *testing.T) {
	m := quotedModel()
	c := pricer.Calibration{Model: &m, Parameters: []string{"v0", "sigma_v"}, Quotes: quotedBy(t, &m, pricer.SCF, quoteGrid(0.25, 1))}
	m.RhoSR = 0.3
	one, _ := pricer.Calibrate(t.Context(), c, pricer.Options{Threads: 1})
	many, _ := pricer.Calibrate(t.Context(), c, pricer.Options{Threads: 5})
	if one.Model == nil || !reflect.DeepEqual(one, many) {
		t.Errorf("got %+v on one thread and %+v on five", one, many)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := pricer.Calibrate(ctx, c, pricer.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

func TestCalibrateNamesBadInput(t *testing.T) {
	for field, spoil := range map[string]func(*pricer.Calibration){
		"model is":            func(c *pricer.Calibration) { c.Model = nil },
		"calibrate must name": func(c *pricer.Calibration) { c.Parameters = []string{"spot"} },
		"only once":           func(c *pricer.Calibration) { c.Parameters = []string{"v0", "v0"} },
		"needs a quote":       func(c *pricer.Calibration) { c.Quotes[0].Weight = 0 },
		"weight must":         func(c *pricer.Calibration) { c.Quotes[0].Weight = -1 },
		"maturity must be":    func(c *pricer.Calibration) { c.Quotes[0].Maturity = 0 },
		"strike":              func(c *pricer.Calibration) { c.Quotes[0].Strike = math.Inf(1) },
		"implied_vol":         func(c *pricer.Calibration) { c.Quotes[0].ImpliedVol = math.NaN() },
		"positive forward":    func(c *pricer.Calibration) { c.Model.CashDividends = []pricer.CashDividend{{Time: 0.5, Amount: 200}} },
		"rho_sv, rho_sr": func(c *pricer.Calibration) {
			c.Model.SigmaR, c.Model.RhoSR, c.Parameters = 0, 0.9, []string{"sigma_r"}
		},
	} {
		c := pricer.Calibration{Model: new(quotedModel()), Parameters: []string{"v0"}, Quotes: []pricer.MarketQuote{{Maturity: 1, Strike: 100, ImpliedVol: 0.2, Weight: 1}}}
		spoil(&c)
		fit, err := pricer.Calibrate(t.Context(), c, pricer.Options{})
		if input, ok := errors.AsType[*pricer.InputError](fit.Err); err != nil || !ok || !strings.Contains(input.Error(), field) {
			t.Errorf("got %v and %v, want an InputError with %q", fit.Err, err, field)
		}
	}
}

// The prices are Black and Scholes's at a volatility of 20%.
func TestQuotedVol(t *testing.T) {
	m := &pricer.Model{Spot: 42, Rate: pricer.FlatCurve(0.1), Dividend: pricer.FlatCurve(0)}
	for kind, price := range map[pricer.OptionType]float64{pricer.Call: 4.7594, pricer.Put: 0.8086} {
		if vol, err := pricer.QuotedVol(m, kind, 0.5, 40, price); !(math.Abs(vol-0.2) < 1e-5) {
			t.Errorf("%s: got %g, %v; want 0.2", kind, vol, err)
		}
	}
	for _, price := range []float64{3.9, 42.1, math.NaN()} {
		if _, err := pricer.QuotedVol(m, pricer.Call, 0.5, 40, price); err == nil || !strings.Contains(err.Error(), "above 3.95082 and below 42 ") {
			t.Errorf("price %g: got %v", price, err)
		}
	}
}
