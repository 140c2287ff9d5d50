package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/simd"
)

// discount returns path i's exp(-∫r dt).
func (p *position) discount(i int, shared shift) float64 {
	return math.Exp(-shared[rate] - p.accrued[rate][i])
}

// payDividend drops each spot by the amount, not below zero, and adds what it lost to paid.
func (b *block) payDividend(amount float64, shared shift) {
	(&simd.Drop{
		LogSpot: &b.logSpot, Rate: &b.accrued[rate], Yield: &b.accrued[yield], Paid: &b.paid, Amount: amount, Growth: shared.growth(),
	}).Run()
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
