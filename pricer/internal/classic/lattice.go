package classic

import (
	"math"

	"hhwdesk/pricer/internal/binomial"
	"hhwdesk/pricer/internal/spec"
)

const (
	factorV, factorR, factorQ = binomial.FactorV, binomial.FactorR, binomial.FactorQ
	factors                   = binomial.Factors
)

// A lattice is the trees of V, X_r and X_q, and what links them to the log-spot:
//
//	dY = β_v/σ_v dV + β_r √V dX_r + β_q √V dX_q + μ dt + √(residual·V) dW,
//
// with W independent of the trees. In the paper's case the βs are ρ_sv, ρ_sr and ρ_sq.
type lattice struct {
	extent
	trees    [factors]binomial.Tree
	beta     [factors]float64
	residual float64
}

func newLattice(m *spec.Model, years float64, steps int) *lattice {
	l := &lattice{extent: newExtent(m, years, steps)}
	switch {
	case m.SigmaV == 0:
		l.trees[factorV] = certainTree(steps, func(t float64) float64 {
			return max(spec.MeanVariance(m, (t+1)*l.h)-spec.MeanVariance(m, t*l.h), 0) / l.h
		})
	case l.centred:
		l.trees[factorV] = binomial.CentredVariance(m, l.h, steps)
	default:
		l.trees[factorV] = binomial.Variance(m, l.h, steps)
	}
	l.trees[factorR] = rateTree(m.KappaR, m.SigmaR, l.h, steps)
	l.trees[factorQ] = rateTree(m.KappaQ, m.SigmaQ, l.h, steps)
	l.beta, l.residual = regress(m)
	return l
}

func rateTree(kappa, sigma, h float64, steps int) binomial.Tree {
	if sigma == 0 {
		return certainTree(steps, func(float64) float64 { return 0 })
	}
	return binomial.Rate(kappa, h, steps)
}

// certainTree has one node at each level, for a factor with no volatility.
func certainTree(steps int, value func(level float64) float64) binomial.Tree {
	tree, nodes := make(binomial.Tree, steps+1), make([]binomial.Node, steps+1)
	for n := range tree {
		nodes[n].Value = value(float64(n))
		tree[n] = nodes[n : n+1]
	}
	return tree
}

// regress returns the regression of W_s on W_v, W_r and W_q, and the share of
// its variance that is left. A factor that the earlier ones determine gets 0.
func regress(m *spec.Model) (beta [factors]float64, residual float64) {
	divide := func(covariance, variance float64) float64 {
		if variance < 1e-9 {
			return 0
		}
		return covariance / variance
	}
	// Covariances given W_v, then given W_r too.
	rr, rq, sr := 1-m.RhoVR*m.RhoVR, m.RhoRQ-m.RhoVR*m.RhoVQ, m.RhoSR-m.RhoSV*m.RhoVR
	qq, sq := 1-m.RhoVQ*m.RhoVQ-rq*divide(rq, rr), m.RhoSQ-m.RhoSV*m.RhoVQ-sr*divide(rq, rr)

	q := divide(sq, qq)
	r := divide(sr-q*rq, rr)
	v := m.RhoSV - r*m.RhoVR - q*m.RhoVQ
	return [factors]float64{v, r, q}, max(1-v*m.RhoSV-r*m.RhoSR-q*m.RhoSQ, 0)
}

// rateVariance returns the variance of ∫₀ᵗ σX ds.
func rateVariance(kappa, sigma, t float64) float64 {
	return sigma * sigma * spec.DecayProductIntegral(kappa, kappa, t)
}

// fit returns ∫φ over step n, where φ(t) = f(0,t) + σ²B(κ,t)²/2 fits the curve.
func (l *lattice) fit(curve spec.Curve, kappa, sigma float64, n int) float64 {
	from, to := float64(n)*l.h, float64(n+1)*l.h
	return spec.Accrual(curve, from, to) + (rateVariance(kappa, sigma, to)-rateVariance(kappa, sigma, from))/2
}

// A branching is one node's step, in all factors.
type branching struct {
	next  [factors][2]int
	shift [factors][2]float64 // The log-spot's move with each jump.
	probs [binomial.Outcomes]float64
	// drift and variance are the rest of the log-spot's move, the curves aside.
	drift, variance float64
	accrual         float64 // σ_r X_r h.
}

// branch returns the step from the node of level n with the given indices.
func (l *lattice) branch(n int, index [factors]int) branching {
	m := l.model
	var nodes [factors]binomial.Node
	for f, k := range index {
		nodes[f] = l.trees[f][n][k]
	}
	v := nodes[factorV].Value
	vol := math.Sqrt(v)
	if m.FX {
		nodes[factorQ] = l.trees[factorQ].Drifted(n, index[factorQ], -m.RhoSQ*vol*l.h)
	}
	loading := [factors]float64{l.beta[factorV] / max(m.SigmaV, spec.MinSigmaV), l.beta[factorR] * vol, l.beta[factorQ] * vol}

	b := branching{variance: l.residual * v * l.h, accrual: m.SigmaR * nodes[factorR].Value * l.h}
	b.drift = b.accrual - (m.SigmaQ*nodes[factorQ].Value+v/2)*l.h
	var moves [factors]binomial.Move
	for f := range nodes {
		node, level := &nodes[f], l.trees[f][n+1]
		b.next[f] = [2]int{int(node.Next[binomial.Down]), int(node.Next[binomial.Up])}
		down, up := level[b.next[f][binomial.Down]].Value, level[b.next[f][binomial.Up]].Value
		moves[f] = binomial.Move{ProbUp: node.ProbUp, Spread: up - down}
		origin, mean := node.Value, down+node.ProbUp*(up-down)
		if f == factorV && l.centred {
			origin = mean // A drift this large would swamp the implicit step.
		}
		b.shift[f] = [2]float64{loading[f] * (down - origin), loading[f] * (up - origin)}
		b.drift -= loading[f] * (mean - origin)
	}
	b.probs = binomial.Joint(m, v, l.h, moves)
	return b
}
