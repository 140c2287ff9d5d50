package pricer

import (
	"math"
	"slices"

	"pgregory.net/rapid"

	"hhwdesk/pricer/internal/spec"
)

// An oddCase is a legal model, however far from a market, with the terms of a
// family of contracts on it.
type oddCase struct {
	Model            Model
	Type             OptionType
	Strike, Maturity float64
	Barrier, Rebate  float64
	Up               bool
	Dates            []float64
}

// A drawer draws evenly, where rapid's own numbers crowd around zero.
type drawer struct{ *rapid.T }

func (d drawer) unit() float64 {
	x := rapid.Uint64().Draw(d.T, "a") ^ rapid.Uint64().Draw(d.T, "b")<<7
	return float64((x+1)*0x9e3779b97f4a7c15>>11) / (1 << 53)
}

func (d drawer) oneIn(n float64) bool { return d.unit()*n < 1 }

// odd returns one of the ends a fifth of the time. Otherwise it draws from the
// range, evenly in the logarithm if that is positive.
func (d drawer) odd(low, high float64, ends ...float64) float64 {
	switch u := d.unit(); {
	case len(ends) > 0 && d.oneIn(5):
		return ends[int(u*float64(len(ends)))]
	case low > 0:
		return low * math.Pow(high/low, u)
	default:
		return low + (high-low)*u
	}
}

func (d drawer) model(years float64) Model {
	m := Model{
		Spot: d.odd(0.1, 1e4, 1e-9, 1e12), V0: d.odd(1e-3, 1, 0, 1e-10, 1e-5, 4), KappaV: d.odd(0.05, 20, 0, 1e-9, 300),
		ThetaV: d.odd(1e-3, 1, 0, 1e-8, 4), SigmaV: d.odd(0.05, 3, 0, 0, 1e-9, 1e-6, 1e-3, 15), RhoSV: d.odd(-1, 1, -1, 1),
		Rate: FlatCurve(d.odd(-0.05, 0.15, 0, 0, -0.25, 1)), Dividend: FlatCurve(d.odd(-0.03, 0.1, 0, 0, 0, -0.25, 1)),
	}
	if d.oneIn(8) {
		m.Rate = Curve{Times: []float64{years/3 + 1e-9, years + 1}, LogDiscounts: []float64{d.odd(-0.1, 0.1), d.odd(-0.5, 0.1)}}
	}
	if d.oneIn(2) {
		m.KappaR, m.SigmaR = d.odd(0.01, 3, 0, 1e-9, 100), d.odd(1e-3, 0.05, 1e-9, 0.2, 0.6)
	}
	if d.oneIn(6) {
		m.KappaQ, m.SigmaQ, m.FX = d.odd(0.01, 3, 0, 100), d.odd(1e-3, 0.05, 1e-9, 0.2), d.oneIn(2)
	}
	for _, rho := range []*float64{&m.RhoSR, &m.RhoSQ, &m.RhoRQ, &m.RhoVR, &m.RhoVQ} {
		if d.oneIn(4) {
			if *rho = d.odd(-1, 1, -1, 1); CheckModel(&m) != nil {
				*rho = 0
			}
		}
	}
	if years > 0 && d.oneIn(6) {
		first := years * d.odd(0.01, 1, 1e-9, 1)
		for _, t := range []float64{first, first + years*d.odd(0.01, 1, 0, 1e-9)} {
			m.CashDividends = append(m.CashDividends, CashDividend{Time: t, Amount: m.Spot * d.odd(1e-3, 0.5, 0, 1, 3)})
		}
	}
	return m
}

var oddCases = rapid.Custom(func(t *rapid.T) oddCase {
	d := drawer{t}
	c := oddCase{Type: Put, Maturity: d.odd(0.02, 30, 0, 1e-8, 1e-4, 1e-3, 100), Up: d.oneIn(2)}
	c.Model = d.model(c.Maturity)
	if d.oneIn(2) {
		c.Type = Call
	}
	spot, deviation := c.Model.Spot, min(math.Sqrt(spec.MeanVariance(&c.Model, c.Maturity))+1e-4, 2)
	c.Strike = spot * math.Exp(deviation*d.odd(-3, 3, 0))
	if d.oneIn(8) {
		c.Strike = spot * d.odd(1e-6, 1e6)
	}
	distance := deviation * d.odd(0.05, 4, -1, 0, 1e-9, 1e-4, 20)
	if c.Barrier = spot * math.Exp(-distance); c.Up {
		c.Barrier = spot * math.Exp(distance)
	}
	if d.oneIn(3) {
		c.Rebate = spot * d.odd(1e-3, 0.2, 2)
	}
	first := c.Maturity * d.odd(0.01, 1, 0, 1e-9, 1)
	c.Dates = []float64{first, min(first+c.Maturity*d.odd(1e-3, 1, 0, 1e-12, 1e-6), c.Maturity), c.Maturity * d.unit()}
	slices.Sort(c.Dates)
	return c
})

// The members of a family.
const (
	plain = iota
	opposite
	higherStrike
	american
	bermudan
	knockOut
	knockIn
	rebatedOut
	americanOut
	members
)

func (o *oddCase) family() (f [members]Contract) {
	for i := range f {
		f[i] = Contract{Type: o.Type, Exercise: European, Strike: o.Strike, Maturity: o.Maturity}
		if i >= knockOut {
			f[i].Barrier, f[i].BarrierType = o.Barrier, map[bool]BarrierType{true: UpAndOut, false: DownAndOut}[o.Up]
		}
	}
	f[opposite].Type = map[OptionType]OptionType{Call: Put, Put: Call}[o.Type]
	f[higherStrike].Strike *= 1.02
	f[american].Exercise = American
	f[bermudan].Exercise, f[bermudan].ExerciseDates = Bermudan, o.Dates
	f[knockIn].BarrierType = map[bool]BarrierType{true: UpAndIn, false: DownAndIn}[o.Up]
	f[rebatedOut].Rebate = o.Rebate
	f[americanOut].Exercise, f[americanOut].Rebate = American, o.Rebate
	return f
}
