package binomial

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

// The factors of a joint move. Bit f of an outcome is factor f's jump, Down or Up.
const (
	FactorV = iota
	FactorR
	FactorQ
	Factors
	Outcomes = 1 << Factors
)

// A Move is one factor's step from a node. The zero Move stands for a factor
// that the model lacks: it always goes Down.
type Move struct {
	ProbUp float64
	Spread float64 // The upper value less the lower.
}

// Move returns the step from node k of level n. A nil tree has the zero Move.
func (t Tree) Move(n, k int) Move {
	if t == nil {
		return Move{}
	}
	node, next := &t[n][k], t[n+1]
	return Move{ProbUp: node.ProbUp, Spread: next[node.Next[Up]].Value - next[node.Next[Down]].Value}
}

// Joint returns the probabilities of the outcomes of a step h from variance v.
// They keep each factor's own probability and give the covariances
//
//	Cov(V, X_r) = ρ_vr σ√v h,  Cov(V, X_q) = ρ_vq σ√v h,  Cov(X_r, X_q) = ρ_rq h.
//
// Where that would make a probability negative, all three shrink by one factor.
func Joint(m *spec.Model, v, h float64, moves [Factors]Move) [Outcomes]float64 {
	// Moving probability c from each mixed outcome of a pair to each matching
	// one adds c times the two spreads to the pair's covariance.
	transfer := func(covariance float64, a, b Move) float64 {
		if spreads := a.Spread * b.Spread; spreads > 0 {
			return covariance / spreads
		}
		return 0
	}
	mv, mr, mq := moves[FactorV], moves[FactorR], moves[FactorQ]
	scale := m.SigmaV * math.Sqrt(v) * h
	vr, vq, rq := transfer(m.RhoVR*scale, mv, mr), transfer(m.RhoVQ*scale, mv, mq), transfer(m.RhoRQ*h, mr, mq)

	var probs, change [Outcomes]float64
	share := 1.0
	for outcome := range probs {
		pv, sv := mv.side(outcome >> FactorV)
		pr, sr := mr.side(outcome >> FactorR)
		pq, sq := mq.side(outcome >> FactorQ)
		probs[outcome] = pv * pr * pq
		change[outcome] = sv*sr*vr*pq + sv*sq*vq*pr + sr*sq*rq*pv
		if probs[outcome]+share*change[outcome] < 0 {
			share = -probs[outcome] / change[outcome]
		}
	}
	for outcome := range probs {
		probs[outcome] = max(probs[outcome]+share*change[outcome], 0)
	}
	return probs
}

// side returns the probability and the sign of the jump in the lowest bit.
func (m Move) side(bits int) (prob, sign float64) {
	sign = float64(2*(bits&1) - 1)
	return 0.5 + sign*(m.ProbUp-0.5), sign
}

// Attainable reports whether Joint reaches the model's correlations as h → 0.
// Three two-point jumps cannot have every positive semi-definite matrix.
func Attainable(m *spec.Model) bool {
	vr, vq, rq := m.RhoVR, m.RhoVQ, m.RhoRQ
	return min(vr+vq+rq, vr-vq-rq, vq-vr-rq, rq-vr-vq) >= -1-1e-12
}
