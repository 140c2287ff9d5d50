package pricer

import (
	"math"
	"strings"
	"testing"

	"hhwdesk/pricer/internal/spec"
)

func TestBounds(t *testing.T) {
	rate, yield, inf := math.Exp(-0.04), math.Exp(-0.03), math.Inf(1)
	for name, c := range map[string]struct {
		change    func(*Model, *Contract)
		low, high float64
	}{
		"call":         {func(*Model, *Contract) {}, 100 * (yield - rate), 100 * yield},
		"put":          {func(_ *Model, c *Contract) { c.Type, c.Strike = Put, 150 }, 150*rate - 100*yield, 150 * rate},
		"American put": {func(_ *Model, c *Contract) { c.Type, c.Strike, c.Exercise = Put, 150, American }, 50, 150},
		"American put, negative rate": {func(m *Model, c *Contract) {
			m.Rate, c.Type, c.Exercise = FlatCurve(-0.04), Put, American
		}, 100 * (1/rate - yield), 100 / rate},
		"Bermudan before a dividend": {func(m *Model, c *Contract) {
			m.CashDividends = []CashDividend{{Time: 0.6, Amount: 500}}
			c.Strike, c.Exercise, c.ExerciseDates = 50, Bermudan, []float64{0.5}
		}, 100*math.Sqrt(yield) - 50*math.Sqrt(rate), 100},
		"put over a dividend above the spot": {func(m *Model, c *Contract) {
			m.CashDividends, c.Type = []CashDividend{{Time: 0.5, Amount: 500}}, Put
		}, 0, 100 * rate},
		"up-and-out":             {func(_ *Model, c *Contract) { c.BarrierType, c.Barrier, c.Rebate = UpAndOut, 130, 2 }, 0, 30*rate + 2},
		"equity off its curves":  {func(m *Model, _ *Contract) { m.SigmaQ, m.RhoSQ = 0.2, -0.5 }, 0, inf},
		"currency on its curves": {func(m *Model, _ *Contract) { m.SigmaQ, m.RhoSQ, m.FX = 0.2, -0.5, true }, 100 * (yield - rate), 100 * yield},
	} {
		r := paperCall(SCF)
		r.Model.SigmaR = 0
		c.change(r.Model, &r.Contract)
		low, high := bounds(r.Model, &r.Contract)
		if !(math.Abs(low-c.low) < 1e-12 && (high == c.high || math.Abs(high-c.high) < 1e-12)) {
			t.Errorf("%s: got %g to %g, want %g to %g", name, low, high, c.low, c.high)
		}
	}
}

func TestPriceOutsideItsBoundsIsNeverOK(t *testing.T) {
	r := paperCall(SCF)
	r.Contract.Strike = 200
	asset := 100 * math.Exp(-0.03)
	for _, c := range []struct {
		price, want float64
		status      Status
	}{{5, 5, OK}, {-0.005, 0, OK}, {asset + 0.005, asset, OK}, {-0.02, 0, Warning}, {1e9, asset, Warning}} {
		got := describe(r.Model, &r.Contract, spec.Priced(c.price, 0.01))
		if got.Status != c.status || !(math.Abs(got.Price-c.want) < 1e-12) || (c.status == Warning) != strings.Contains(got.Message, "no-arbitrage") {
			t.Errorf("from %g: got %+v, want %s %g", c.price, got.Quote, c.status, c.want)
		}
	}
}

// With a zero curve the strike alone would seem to cap an American put, but
// the holder can wait for the paths on which the rate turns negative.
func TestAmericanPutMayBeWorthMoreThanItsStrike(t *testing.T) {
	m := &Model{Spot: 1, V0: 0.04, KappaR: 0.5, SigmaR: 0.05}
	r := priceAll(t, Options{}, Request{m, Contract{Type: Put, Exercise: American, Strike: 100, Maturity: 5}, AMC, Settings{Paths: 4096}, Usual})[0]
	if r.Status != OK || !(r.Price > 101) {
		t.Errorf("got %+v", r.Quote)
	}
}
