package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

// A barrier is a level that is watched continuously.
type barrier struct {
	logLevel float64 // ln(H/S₀)
	side     float64 // +1 above the spot, -1 below.
	rebated  bool    // Some contract pays at the hit.
	lastStep int     // In which its last contract ends.
}

func newBarrier(m *spec.Model, c *spec.Contract) barrier {
	return barrier{logLevel: math.Log(c.Barrier / m.Spot), side: float64(2*indicator(spec.IsUp(c.BarrierType)) - 1)}
}

// A watch is what the paths remember of one barrier.
type watch struct {
	survival  column // The probability that it has not been hit.
	hitValue  column // Today's value of one unit paid at the hit, if the barrier is rebated.
	dropValue column // The same for a dividend that jumps the barrier, which hitValue leaves out.
}

func (w *watch) start() {
	w.survival.fill(1)
	w.hitValue.fill(0)
	w.dropValue.fill(0)
}

// A rebate is what a knock-out pays, in units of today's spot, when the spot
// reaches its barrier and when a dividend jumps it.
type rebate struct{ atHit, atDrop float64 }

// rebateOf lets an American exercise an instant before the hit, if that pays more.
func rebateOf(m *spec.Model, c *spec.Contract) rebate {
	atHit := c.Rebate
	if c.Exercise == spec.American && c.BarrierType != spec.NoBarrier {
		atHit = max(atHit, spec.Payoff(c, c.Barrier))
	}
	return rebate{atHit / m.Spot, c.Rebate / m.Spot}
}

// soFar returns path i's survival and today's value of its rebates. A nil watch is no barrier.
func (r rebate) soFar(w *watch, i int) (survival, value float64) {
	if w == nil {
		return 1, 0
	}
	return w.survival[i], r.atHit*w.hitValue[i] + r.atDrop*w.dropValue[i]
}

// A leg is the paths' move over a step, or over its first part.
type leg struct {
	from, to           *position
	fromShift, toShift shift
	stepVariance       *column // ∫V dt over the whole step.
	leverage           float64 // ρ_sv σ_v h/4, for the whole step.
	share              float64
}

// neverHit is the exponent past which a hit's probability is below 1e-10.
const neverHit = 23

// observe weights each path by the probability that it stayed clear over a leg,
//
//	1 - exp(-2 f f′/I*),   I* = max(I + ρ_sv σ_v h (f + f′)/4, I/2),
//
// where f and f′ are ln(H/S) at its ends and I is ∫V dt. The term added to I
// allows for V moving with the spot on its way to the barrier.
func (b barrier) observe(l *leg, w *watch) {
	fromLevel, toLevel := b.logLevel-l.fromShift.growth(), b.logLevel-l.toShift.growth()
	for i := range blockPaths {
		if w.survival[i] == 0 {
			continue
		}
		before, after := fromLevel-l.from.logSpot[i], toLevel-l.to.logSpot[i]
		hit := 1.0
		if b.side*after > 0 {
			half := l.stepVariance[i] / 2
			variance := l.share * (half + positive(half+l.leverage*(before+after)))
			if 2*before*after >= neverHit*variance {
				continue
			}
			hit = math.Exp(-2 * before * after / variance)
		}
		if b.rebated {
			midway := (l.fromShift[rate] + l.from.accrued[rate][i] + l.toShift[rate] + l.to.accrued[rate][i]) / 2
			w.hitValue[i] += w.survival[i] * hit * math.Exp(-midway)
		}
		w.survival[i] *= 1 - hit
	}
}
