package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/binomial"
	"hhwdesk/pricer/internal/spec"
)

// hmcScheme walks the paper's trees, with an Euler step for the log-spot.
var hmcScheme = scheme{
	newStepper: onEqualSteps(newHMC),
	bytes: func(m *spec.Model, steps int) float64 {
		trees := indicator(m.SigmaV > 0) + indicator(m.SigmaR > 0) + indicator(m.SigmaQ > 0)
		return float64(trees)*binomial.Bytes(steps) + 64*float64(steps)
	},
	steps: func(m *spec.Model, horizon, precision float64) float64 {
		reversion := max(m.KappaV, m.KappaR, m.KappaQ)
		return max(128, 64*horizon, 24*reversion*horizon, 8*roughness(m, horizon)) * precision
	},
	order: func(m *spec.Model) float64 {
		if fellerFails(m) || factorsCorrelated(m) {
			return 0.5
		}
		return 1
	},
	doubt: func(m *spec.Model) string {
		if !binomial.Attainable(m) {
			return "binomial trees cannot reach these values of rho_vr, rho_vq and rho_rq together: use AMC"
		}
		return ""
	},
}

// An hmc steps on evenly spaced times:
//
//	y′ = y + (σ_r x_r - σ_q x_q - v/2) h + c_v ξ_v/σ_v + √v (c_r ξ_r + c_q ξ_q) + c √(vh) Z,
//
// where each ξ is a tree's jump less its drift, and the c's regress the spot's
// noise on the three others. Without rho_vr, rho_vq and rho_rq they are the
// spot's correlations.
type hmc struct {
	model      *spec.Model
	times      []float64
	h          float64
	factors    [rateFactors]rateFactor
	loadings   loadings
	trees      [binomial.Factors]binomial.Tree // Nil for a factor with no volatility.
	onVariance float64                         // c_v
	onRate     [rateFactors]float64            // c_r, c_q
}

// maxDriftShare is the largest drift of the variance, as a share of a jump,
// that the plain lattice takes. The jump's variance is short by its square.
const maxDriftShare = 0.05

func newHMC(m *spec.Model, times []float64) stepper {
	l, h, steps := loadingsOf(m), times[1], len(times)-1
	s := &hmc{model: m, times: times, h: h, factors: factorsOf(m), loadings: l}
	s.onRate[yield] = overPivot(l.spotOn[yield], l.own[yield])
	s.onRate[rate] = overPivot(l.spotOn[rate]-s.onRate[yield]*l.onRate[yield], l.own[rate])
	s.onVariance = m.RhoSV - s.onRate[rate]*m.RhoVR - s.onRate[yield]*m.RhoVQ

	drift, jump := m.KappaV*math.Abs(m.ThetaV-m.V0)*h, m.SigmaV*math.Sqrt(max(m.V0, m.ThetaV)*h)
	switch {
	case m.SigmaV == 0:
	case drift > maxDriftShare*jump:
		s.trees[binomial.FactorV] = binomial.CentredVariance(m, h, steps)
	default:
		s.trees[binomial.FactorV] = binomial.Variance(m, h, steps)
	}
	for f, factor := range s.factors {
		if factor.sigma > 0 {
			s.trees[binomial.FactorR+f] = binomial.Rate(factor.kappa, h, steps)
		}
	}
	return s
}

func (s *hmc) advance(b *block, n int) {
	if factorsCorrelated(s.model) {
		s.chooseTogether(b, n)
	} else {
		s.chooseApart(b, n)
	}
	if s.model.SigmaV > 0 {
		s.moveVariance(b, n)
	} else {
		b.followMean(s.model, s.times[n], s.times[n+1])
	}
	for f, factor := range s.factors {
		if factor.sigma > 0 {
			s.moveRate(b, f, n)
		}
	}
	b.random.normals(&b.spotNoise)
	b.diffuse(&s.loadings, s.h)
}

// chooseApart draws the jumps of independent trees.
func (s *hmc) chooseApart(b *block, n int) {
	for f, tree := range s.trees {
		if tree == nil {
			continue
		}
		b.random.uniforms(&b.uniform)
		level, node, jump := tree[n], &b.node[f], &b.jump[f]
		for i := range blockPaths {
			jump[i] = uint8(indicator(uniform(b.uniform[i]) < level[node[i]].ProbUp))
		}
	}
}

// chooseTogether draws the jumps from their joint law.
func (s *hmc) chooseTogether(b *block, n int) {
	b.random.uniforms(&b.uniform)
	for i := range blockPaths {
		var moves [binomial.Factors]binomial.Move
		for f, tree := range s.trees {
			moves[f] = tree.Move(n, int(b.node[f][i]))
		}
		probs := binomial.Joint(s.model, b.variance[i], s.h, moves)
		u, outcome := uniform(b.uniform[i]), 0
		for _, p := range probs[:binomial.Outcomes-1] {
			u -= p
			outcome += indicator(u > 0)
		}
		for f := range b.jump {
			b.jump[f][i] = uint8(outcome >> f & 1)
		}
	}
}

func (s *hmc) moveVariance(b *block, n int) {
	tree, node, jump := s.trees[binomial.FactorV], &b.node[binomial.FactorV], &b.jump[binomial.FactorV]
	level, next, h, leverage := tree[n], tree[n+1], s.h, s.onVariance/s.model.SigmaV
	for i := range blockPaths {
		from := &level[node[i]]
		to := from.Next[jump[i]&1]
		v := next[to].Value
		node[i], b.variance[i] = to, v
		b.stepVariance[i], b.stepRoot[i] = from.Value*h, math.Sqrt(from.Value)
		b.logSpot[i] += leverage * (v - from.Mean)
	}
}

// moveRate steps factor f. Its equation is linear, so the quanto drift adds to
// the tree's value and the tree need not know of it.
func (s *hmc) moveRate(b *block, f, n int) {
	tree, node, jump := s.trees[binomial.FactorR+f], &b.node[binomial.FactorR+f], &b.jump[binomial.FactorR+f]
	level, next, factor := tree[n], tree[n+1], s.factors[f]
	kept, quanto := 1-binomial.Pull(factor.kappa, s.h), factor.quanto*s.h
	perStep, sign, toSpot := factor.sigma*s.h, rateSign[f], s.onRate[f]
	x, accrued := &b.factor[f], &b.accrued[f]
	for i := range blockPaths {
		from := &level[node[i]]
		to := from.Next[jump[i]&1]
		shock, interest, root := next[to].Value-from.Mean, perStep*x[i], b.stepRoot[i]
		node[i], x[i] = to, kept*x[i]+shock-quanto*root
		accrued[i] += interest
		b.logSpot[i] += sign*interest + toSpot*root*shock
	}
}

func factorsCorrelated(m *spec.Model) bool { return varianceMovesRates(m) || m.RhoRQ != 0 }
