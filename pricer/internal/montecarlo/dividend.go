package montecarlo

import "math"

// leastSpot stands for a spot of zero, and keeps its logarithm finite.
const leastSpot = 1e-100

// reinvested returns path i's S exp(∫(q - r) dt)/S₀. With the cash that the
// path has paid, it is a martingale in every model.
func (p *position) reinvested(i int) float64 {
	return math.Exp(p.logSpot[i] - p.accrued[rate][i] + p.accrued[yield][i])
}

// discount returns path i's exp(-∫r dt).
func (p *position) discount(i int, shared shift) float64 {
	return math.Exp(-shared[rate] - p.accrued[rate][i])
}

// payDividend drops each spot by the amount, not below zero, and adds what it lost to paid.
func (b *block) payDividend(amount float64, shared shift) {
	for i := range blockPaths {
		kept := max(1-amount*math.Exp(-b.logSpot[i]-shared.growth()), 0)
		b.paid[i] += (1 - kept) * b.reinvested(i)
		b.logSpot[i] = max(b.logSpot[i]+math.Log(kept), math.Log(leastSpot))
	}
}

// observeDrop knocks out the paths that a dividend has taken across the barrier.
func (b barrier) observeDrop(at *position, shared shift, w *watch) {
	for i := range blockPaths {
		if b.side*(b.logLevel-shared.growth()-at.logSpot[i]) <= 0 {
			w.dropValue[i] += w.survival[i] * at.discount(i, shared)
			w.survival[i] = 0
		}
	}
}
