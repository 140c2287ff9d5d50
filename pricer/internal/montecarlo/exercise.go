package montecarlo

import (
	"math"

	"hhwdesk/pricer/internal/spec"
)

// fixedDates is how many dates an American has when time_steps is set, as in the paper.
const fixedDates = 50

// chosenDates returns how many dates an American has up to its band's horizon.
func chosenDates(horizon float64) int { return 64 << indicator(horizon > 2) }

// events returns the dates on which something happens to c, today aside.
func events(m *spec.Model, c *spec.Contract, g grid, settings spec.Settings) []date {
	dates := dividendDates(m, c.Exercise == spec.American)
	for _, t := range c.ExerciseDates {
		dates = append(dates, date{time: t, exerciseAfter: true})
	}
	if c.Exercise == spec.American {
		count := chosenDates(g.horizon)
		if settings.TimeSteps > 0 {
			count = fixedDates
		}
		for k := 1; k < count; k++ {
			dates = append(dates, date{time: g.step() * float64(k*g.steps/count), exerciseAfter: true})
		}
	}
	return dates
}

func exercisableToday(c *spec.Contract) bool {
	return c.Exercise == spec.American || len(c.ExerciseDates) > 0 && c.ExerciseDates[0] == 0
}

// A holding is one contract on a block of fresh paths.
type holding struct {
	outcome
	open [blockPaths]uint8 // 1 until the path exercises.
}

func (h *holding) start() {
	for i := range h.open {
		h.open[i] = 1
	}
}

// offer lets each contract exercise by its rule.
func (p *pricing) offer(w *walker, chance int, shared shift) {
	m, looked := p.task.Model, false
	var list pathList
	for k := range p.policies {
		policy, h := &p.policies[k], &w.holdings[k]
		if chance >= len(policy.rules) || !policy.rules[chance].usable {
			continue
		}
		if !looked {
			w.view.look(m, &w.block, &w.position, shared)
			looked = true
		}
		r, rebate := &policy.rules[chance], rebateOf(m, &p.task.Contracts[k])
		for _, path := range r.choose(policy.side, &w.view, policy.beyond(r.edge, &w.view, &h.open, &list)) {
			i := int(path)
			survival, rebates := rebate.soFar(only(w.watches), i)
			h.value[i] = rebates + survival*w.discount(i, shared)*policy.payoff(math.Exp(w.logSpot[i]+shared.growth()))
			h.martingale[i], h.open[i] = w.reinvested(i)+w.paid[i], 0
		}
	}
}

// only returns the watch of a run with early exercise, or nil if it has no barrier.
func only(watches []watch) *watch {
	if len(watches) == 0 {
		return nil
	}
	return &watches[0]
}

// close pays the paths that are still open at expiry, and sums them all.
func (h *holding) close(m *spec.Model, c *spec.Contract, s *settlement, w *watch, pairs int) sums {
	side, rebate, paying := sideOf(m, c), rebateOf(m, c), 0
	for i, open := range &h.open {
		if open == 1 {
			survival, rebates := rebate.soFar(w, i)
			h.value[i], h.martingale[i] = rebates+survival*s.payoff(i, side.sign, side.strike), s.martingale[i]
		}
		paying += indicator(h.value[i] > 0 && i%blockPairs < pairs)
	}
	return h.sums(m, c, pairs, float64(paying))
}

// shortfall sizes what a lower bound leaves out, as a rule of thumb: an
// imperfect policy loses a little of the price and of the premium over holding
// to maturity, and an American's finitely many dates lose more of the premium.
func shortfall(c *spec.Contract, price, premium float64, chances int) float64 {
	const ofPremium, ofPremiumPerDate = 0.03, 2
	ofPrice, share := 0.002, ofPremium
	if c.BarrierType != spec.NoBarrier { // A polynomial fits less well near a barrier.
		ofPrice = 0.008
	}
	if c.Exercise == spec.American {
		share += ofPremiumPerDate / float64(chances+1)
	}
	return ofPrice*price + share*positive(premium)
}
