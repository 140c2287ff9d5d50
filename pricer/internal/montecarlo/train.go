package montecarlo

import (
	"context"
	"slices"

	"hhwdesk/pricer/internal/spec"
)

const (
	// One path is trained on for each trainingShare that are priced.
	trainingShare     = 6
	minTrainingBlocks = 8
	maxTrainingBlocks = 128
	trainingBytes     = 160 << 20
	// maxTrained is the most contracts that share a training run. Each may add a record, at its maturity.
	maxTrained = 64
	// leastSurvival is the weight below which a path is left out of a fit.
	leastSurvival = 1e-3
)

// A record is what training keeps of one block at one chance or expiry.
type record struct {
	view
	discount, martingale shortColumn
	watch                *watch // Nil without a barrier.
}

// recordBytes returns the size of one block's records.
func recordBytes(c *spec.Contract, chances int) float64 {
	perPath := 4*(3+stateFactors) + 3*8*indicator(c.BarrierType != spec.NoBarrier)
	return float64(blockPaths*perPath) * float64(chances+maxTrained)
}

func (r *record) keep(m *spec.Model, w *walker, at *position, shared shift, watches []watch) {
	r.look(m, &w.block, at, shared)
	for i := range blockPaths {
		r.discount[i] = shortExp(-shared[rate] - at.accrued[rate][i])
		r.martingale[i] = shortExp(at.logSpot[i]-at.accrued[rate][i]+at.accrued[yield][i]) + float32(w.paid[i])
	}
	if len(watches) > 0 {
		r.watch = new(watches[0])
	}
}

// A history is the training paths. It listens to the run that makes them.
type history struct {
	*run
	chances  [][]record // By chance, then block.
	expiries map[float64][]record
}

func (h *history) begin(*walker) {}

func (h *history) offer(w *walker, chance int, shared shift) {
	h.chances[chance][w.index].keep(h.task.Model, w, &w.position, shared, w.watches)
}

func (h *history) expire(w *walker, e *expiry, at *position, watches []watch) {
	h.expiries[e.time][w.index].keep(h.task.Model, w, at, e.shift, watches)
}

// A policy is one contract's rule at each of its chances.
type policy struct {
	side
	rules   []rule
	trained sums // Of the training paths, for the control's weight.
}

// train fits each contract's policy by Longstaff and Schwartz's method, on
// paths that serve nothing else. The contracts have at most one barrier.
func (s *scheme) train(ctx context.Context, task spec.Task, line *timeline, maxChances int) ([]policy, error) {
	blocks := min(task.Settings.Paths/trainingShare/blockPaths, maxTrainingBlocks,
		int(trainingBytes/recordBytes(&task.Contracts[0], maxChances)))
	blocks = max(blocks, minTrainingBlocks)
	h := &history{run: s.newRun(task, line, trainingPhase), expiries: map[float64][]record{}}
	for _, e := range h.run.expiries {
		h.expiries[e.time] = make([]record, blocks)
	}
	for range line.chancesBefore(lastMaturity(task)) {
		h.chances = append(h.chances, make([]record, blocks))
	}
	walkers := h.newWalkers()
	task.Team.Each(blocks, func(worker, i int) { h.walk(ctx, walkers(worker), i, h) })

	policies := make([]policy, len(task.Contracts))
	task.Team.Each(len(policies), func(_, i int) {
		if ctx.Err() == nil {
			policies[i] = h.fit(ctx, &task.Contracts[i])
		}
	})
	return policies, ctx.Err()
}

// An outcome is what each path of a block gets under the rules so far.
type outcome struct {
	value      column // Today's value of all its payments.
	martingale column // When it stops.
}

// A trainer takes one contract back through the history.
type trainer struct {
	side
	rebate     rebate
	outcomes   []outcome
	regression *regression
	lists      []pathList
	inMoney    [][]uint16 // By block, held in lists.
}

func (h *history) fit(ctx context.Context, c *spec.Contract) policy {
	m, ends, chances := h.task.Model, h.expiries[c.Maturity], h.line.chancesBefore(c.Maturity)
	t := trainer{
		side: sideOf(m, c), rebate: rebateOf(m, c), outcomes: make([]outcome, len(ends)),
		regression: newRegression(m), lists: make([]pathList, len(ends)), inMoney: make([][]uint16, len(ends)),
	}
	for b := range ends {
		for i := range blockPaths {
			t.stop(&ends[b], &t.outcomes[b], i)
		}
	}
	p := policy{side: t.side, rules: make([]rule, len(chances))}
	var latest rule
	for k, age := len(chances)-1, 0; k >= 0 && ctx.Err() == nil; k, age = k-1, age+1 {
		var doomed float32
		if drop := chances[k].drop; drop > 0 {
			age = 0
			if c.BarrierType == spec.DownAndOut {
				doomed = float32(c.Barrier/m.Spot + drop)
			}
		}
		t.listInMoney(h.chances[k])
		if c.Exercise == spec.Bermudan || needsFit(age) {
			ratio, _ := t.ratio(spec.Forward(m, chances[k].time) / m.Spot)
			latest = t.fitRule(h.chances[k], min(ratio, 1), doomed)
		}
		p.rules[k] = t.apply(latest, h.chances[k])
	}
	for b := range t.outcomes {
		p.trained.add(t.outcomes[b].sums(m, c, blockPairs, 0))
	}
	return p
}

// stop has path i exercise at the record.
func (t *trainer) stop(r *record, o *outcome, i int) {
	survival, rebates := t.rebate.soFar(r.watch, i)
	o.value[i] = rebates + survival*float64(r.discount[i])*t.payoff(float64(r.spot[i]))
	o.martingale[i] = float64(r.martingale[i])
}

// needsFit reports whether an American's rule is fitted afresh, age chances
// before its maturity or next dividend. Far from those its boundary moves
// slowly, and the rule of a later chance serves.
func needsFit(age int) bool { return age%min(1+age/8, 3) == 0 }

func (t *trainer) listInMoney(records []record) {
	var open [blockPaths]uint8
	for b := range records {
		r := &records[b]
		if b == 0 || r.watch != nil {
			for i := range open {
				open[i] = uint8(indicator(r.watch == nil || r.watch.survival[i] > leastSurvival))
			}
		}
		t.inMoney[b] = t.beyond(float32(t.strike), &r.view, &open, &t.lists[b])
	}
}

func (t *trainer) fitRule(records []record, centre float64, doomed float32) rule {
	t.regression.reset()
	var list pathList
	for b := range records {
		r, paths := &records[b], t.inMoney[b]
		if doomed > 0 {
			paths = slices.DeleteFunc(append(list[:0], paths...), func(i uint16) bool { return r.spot[i] <= doomed })
		}
		t.observe(r, &t.outcomes[b], paths, centre)
	}
	return rule{centre: centre, weights: t.regression.solve(), doomed: doomed, rebate: t.rebate.atDrop}
}

// apply stops the paths that a rule chooses, and returns the rule with its edge.
func (t *trainer) apply(fitted rule, records []record) rule {
	for b := range records {
		r := &records[b]
		for _, i := range fitted.choose(t.side, &r.view, t.inMoney[b]) {
			t.stop(r, &t.outcomes[b], int(i))
			if !fitted.usable || float32(t.sign)*(r.spot[i]-fitted.edge) < 0 {
				fitted.usable, fitted.edge = true, r.spot[i]
			}
		}
	}
	return fitted
}

// observe adds to the regression what each listed path gained by waiting, given
// that it had not been knocked out.
func (t *trainer) observe(r *record, o *outcome, paths []uint16, centre float64) {
	x, hedge, gain := &t.regression.columns[1], &t.regression.columns[hedgeTerm], &t.regression.target
	for k, path := range paths {
		i := int(path % blockPaths)
		ratio, unit := t.ratio(float64(r.spot[i]))
		perUnit := 1 / (unit * float64(r.discount[i]))
		waiting := o.value[i] * perUnit
		if r.watch != nil {
			survival, rebates := t.rebate.soFar(r.watch, i)
			waiting = (waiting - rebates*perUnit) / survival
		}
		x[k], hedge[k], gain[k] = ratio-centre, (o.martingale[i]-float64(r.martingale[i]))*perUnit, waiting-(1-ratio)
	}
	t.regression.add(&r.view, paths)
}

// sums returns the outcome's sums, with the stopped martingale as the control.
func (o *outcome) sums(m *spec.Model, c *spec.Contract, pairs int, paying float64) sums {
	var values, controls [blockPairs]float64
	scale := m.Dividend.Discount(c.Maturity) // A call at maturity then has a weight of 1 in its tail.
	for i := range blockPairs {
		values[i] = (o.value[i] + o.value[blockPairs+i]) / 2
		controls[i] = scale * ((o.martingale[i]+o.martingale[blockPairs+i])/2 - 1)
	}
	return sumsOf(values[:pairs], controls[:pairs], paying)
}
