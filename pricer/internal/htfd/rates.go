package htfd

import (
	"math"

	"hhwdesk/pricer/internal/kernel"
	"hhwdesk/pricer/internal/spec"
)

const maxRates = 2

// A rate is one Hull-White factor, σX + φ(t) with dX = -κX dt + dW.
type rate struct {
	curve        spec.Curve
	kappa, sigma float64
	rhoS, rhoV   float64
	carry        float64 // Its sign in the spot's drift. The rate with +1 also discounts.
	quanto       float64 // X gains the drift quanto·√V.
}

func ratesOf(m *spec.Model) []rate {
	var rates []rate
	if m.SigmaR > 0 {
		rates = append(rates, rate{curve: m.Rate, kappa: m.KappaR, sigma: m.SigmaR, rhoS: m.RhoSR, rhoV: m.RhoVR, carry: 1})
	}
	if m.SigmaQ > 0 {
		q := rate{curve: m.Dividend, kappa: m.KappaQ, sigma: m.SigmaQ, rhoS: m.RhoSQ, rhoV: m.RhoVQ, carry: -1}
		if m.FX {
			q.quanto = -m.RhoSQ
		}
		rates = append(rates, q)
	}
	return rates
}

// bridgeVariance returns Var(∫X | both ends) over a step, (h - 2w)/κ².
func (r *rate) bridgeVariance(h float64) float64 {
	if z := r.kappa * h; z < 0.01 {
		return h * h * h / 12 * (1 - z*z/10)
	}
	return (h - 2*spec.EndWeight(r.kappa, h)) / (r.kappa * r.kappa)
}

// convexity returns what fitting the curve adds to ∫φ over the step from t:
// half the growth of Var(σ∫X), less the part that the tree's end points miss.
func (r *rate) convexity(t, h float64) float64 {
	growth := spec.DecayProductIntegral(r.kappa, r.kappa, t+h) - spec.DecayProductIntegral(r.kappa, r.kappa, t)
	return r.sigma * r.sigma * (growth - r.bridgeVariance(h)) / 2
}

// A residual is the part of a rate's noise that V, and the rate before it, do
// not explain. It is what the rate's own tree moves by.
type residual struct {
	variance float64 // Per unit of time.
	spot     float64 // The spot noise's loading on it.
	next     float64 // The next rate's loading on it.
}

// residuals is the Cholesky factor of the correlations in the order V, r, q,
// spot, at a node whose branches carry the given share of V's noise.
func (p *problem) residuals(explained float64) (res [maxRates]residual) {
	const nothing = 1e-10
	var withFirst, firstWithSpot, onFirst float64
	for i := range p.rates {
		r := &p.rates[i]
		variance := max(1-r.rhoV*r.rhoV*explained-onFirst*withFirst, 0)
		withSpot := r.rhoS - p.model.RhoSV*r.rhoV - onFirst*firstWithSpot
		if variance < nothing {
			continue
		}
		res[i] = residual{variance: variance, spot: withSpot / variance}
		if i+1 < len(p.rates) {
			withFirst = p.model.RhoRQ - r.rhoV*p.rates[i+1].rhoV*explained
			firstWithSpot, onFirst = withSpot, withFirst/variance
			res[i].next = onFirst
		}
	}
	return res
}

// rateSpacing returns the distance between nodes for steps of length h. Three
// variances of a step match its fourth moment too.
func (p *problem) rateSpacing(h float64) (spacing [maxRates]float64) {
	// Near V = 0 the tree must carry all of the noise, and three branches cannot
	// if the nodes are closer than this share allows.
	const leastShare = 0.45
	res := p.residuals(1)
	for i := range p.rates {
		spacing[i] = math.Sqrt(3 * max(res[i].variance, leastShare) * spec.Decay(2*p.rates[i].kappa, h))
	}
	return spacing
}

// A rateMove is one step of one rate's trinomial tree while V rests at a node.
type rateMove struct {
	rate        *rate
	axis        int
	residual    residual
	root        float64 // √v.
	step, dy    float64
	from, to    float64 // Node spacings.
	nextSpacing float64 // Of the next rate's nodes.

	legs   [][]leg // By node, in the order 0, -1, 1, -2, …
	margin int     // The farthest cell that a leg reads beyond a row.
}

func (m *rateMove) legsFrom(node int) []leg {
	if node < 0 {
		return m.legs[-2*node-1]
	}
	return m.legs[2*node]
}

// cover makes the legs of nodes -reach…reach.
func (m *rateMove) cover(reach int) {
	for len(m.legs) < 2*reach+1 {
		node := len(m.legs) / 2
		if len(m.legs)%2 == 1 {
			node = -node - 1
		}
		legs := m.branch(node)
		for i := range legs {
			m.margin = max(m.margin, -legs[i].cell, legs[i].cell+len(kernel.Taps{})-1)
		}
		m.legs = append(m.legs, legs)
	}
}

// branch returns the legs from one node. The branch x → x′ accrues
// R = σw(x + x′), and with η = x′ - E x′ and s = g(1 + κw) shifts the log-spot by
//
//	±R + sη - ln E e^{sη},
//
// where g is the spot's loading, so the discounted spot stays a martingale.
func (m *rateMove) branch(node int) []leg {
	r, x := m.rate, float64(node)*m.from
	w := spec.EndWeight(r.kappa, m.step)
	decay := spec.Decay(r.kappa, m.step)
	mean := x*(1-r.kappa*decay) + r.quanto*m.root*decay
	variance := m.residual.variance * decay * (1 - r.kappa*decay/2)
	centre, weights := trinomial(mean/m.to, variance/(m.to*m.to))

	var noise [3]float64
	loading, gain := m.residual.spot*m.root, 0.0
	for b, weight := range weights {
		noise[b] = (float64(centre+b-1)*m.to - mean) * (1 + r.kappa*w)
		gain += weight * math.Expm1(loading*noise[b])
	}
	drift := -math.Log1p(gain)

	legs := make([]leg, 0, len(weights))
	for b, weight := range weights {
		accrued := r.sigma * w * (x + float64(centre+b-1)*m.to)
		if r.carry > 0 {
			weight *= math.Exp(-accrued)
		}
		l := newLeg(weight, (r.carry*accrued+loading*noise[b]+drift)/m.dy)
		l.rows[m.axis] = centre + b - 1 - node
		legs = append(legs, l)
		if m.residual.next != 0 {
			legs = displace(legs, len(legs)-1, m.axis+1, m.residual.next*noise[b]/m.nextSpacing)
		}
	}
	return legs
}

// trinomial returns the weights, on the integers around centre, that have the
// given mean and variance. With no variance they interpolate.
func trinomial(mean, variance float64) (centre int, weights [3]float64) {
	nearest := math.Round(mean)
	offset := mean - nearest
	square := variance + offset*offset
	return int(nearest), [3]float64{(square - offset) / 2, 1 - square, (square + offset) / 2}
}
