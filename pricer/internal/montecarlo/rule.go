package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

// The factors that a rule sees beside the spot: √V - √v0, X_r and X_q.
const stateFactors = 1 + rateFactors

// A shortColumn is a column at half the size, for what training must keep.
type shortColumn [blockPaths]float32

// shortExp returns eˣ to a float32's precision, held within e^±69 so that it is
// never zero or infinite. It takes 2ⁿ from the bits and the rest from a series.
func shortExp(x float64) float32 {
	const limit, rounder = 69, 0x1.8p52
	if math.Abs(x) > limit {
		x = math.Copysign(limit, x)
	}
	n := x*math.Log2E + rounder // Its low bits hold the nearest integer.
	r := x - (n-rounder)*math.Ln2
	rr := r * r
	series := 1 + r + rr*(1./2+r*(1./6)+rr*(1./24+r*(1./120)+rr*(1./720+r*(1./5040))))
	return float32(math.Float64frombits(math.Float64bits(series) + math.Float64bits(n)<<52))
}

// A view is what a rule sees of a block.
type view struct {
	spot  shortColumn // S/S₀
	state [stateFactors]shortColumn
}

func (v *view) look(m *spec.Model, b *block, at *position, shared shift) {
	growth, root := shared.growth(), math.Sqrt(m.V0)
	for i := range blockPaths {
		v.spot[i] = shortExp(at.logSpot[i] + growth)
		v.state[0][i] = float32(math.Sqrt(b.variance[i]) - root)
		v.state[1+rate][i], v.state[1+yield][i] = float32(b.factor[rate][i]), float32(b.factor[yield][i])
	}
}

// A side is a payoff in units of today's spot.
type side struct{ sign, strike float64 }

func sideOf(m *spec.Model, c *spec.Contract) side { return side{spec.Sign(c.Type), c.Strike / m.Spot} }

func (s side) payoff(spot float64) float64 { return positive(s.sign * (spot - s.strike)) }

// ratio returns S/K for a put and K/S for a call, and the unit, K or S, in
// which the payoff is 1 - ratio. A call then has no long tail to spoil a fit.
func (s side) ratio(spot float64) (ratio, unit float64) {
	if s.sign > 0 {
		return s.strike / spot, spot
	}
	return spot / s.strike, s.strike
}

// A pathList has room for the indices of a block's paths.
type pathList [blockPaths]uint16

// beyond lists the open paths whose spot is at least as far in the money as edge.
func (s side) beyond(edge float32, v *view, open *[blockPaths]uint8, list *pathList) []uint16 {
	sign, count := float32(s.sign), 0
	for i := range blockPaths {
		list[uint(count)%blockPaths] = uint16(i)
		count += indicator(sign*(v.spot[i]-edge) >= 0) & int(open[i])
	}
	return list[:count]
}

// The terms of a rule's polynomial, in order: 1, x, x², x³ and x⁴; then f, fx,
// fx² and f² for each factor f; then the products of two factors.
const (
	spotTerms   = 5
	factorTerms = 4
	firstCross  = spotTerms + factorTerms*stateFactors
	ruleTerms   = firstCross + 3
)

// A rule says which paths exercise at one chance: those for which a polynomial
// in x = ratio - centre and the factors, the fitted gain from waiting, is negative.
type rule struct {
	usable  bool
	edge    float32 // The spot nearest the strike at which a training path exercised.
	centre  float64
	weights [ruleTerms]float64
	// A dividend is about to knock out the spots up to doomed, for the rebate.
	// Their gain is known, and no polynomial could follow its jump.
	doomed float32
	rebate float64
}

// choose keeps the listed paths that exercise.
func (r *rule) choose(s side, v *view, paths []uint16) []uint16 {
	w, count := &r.weights, 0
	for _, i := range paths {
		i %= blockPaths
		ratio, _ := s.ratio(float64(v.spot[i]))
		x, f, g, h := ratio-r.centre, float64(v.state[0][i]), float64(v.state[1][i]), float64(v.state[2][i])
		gain := w[0] + x*(w[1]+x*(w[2]+x*(w[3]+x*w[4]))) +
			f*(w[5]+x*(w[6]+x*w[7])+f*w[8]+g*w[17]+h*w[18]) +
			g*(w[9]+x*(w[10]+x*w[11])+g*w[12]+h*w[19]) +
			h*(w[13]+x*(w[14]+x*w[15])+h*w[16])
		if v.spot[i] <= r.doomed {
			gain = r.rebate - s.payoff(float64(v.spot[i]))
		}
		paths[count] = i
		count += indicator(gain < 0)
	}
	return paths[:count]
}
