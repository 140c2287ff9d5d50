package montecarlo

import (
	"context"
	"maps"
	"math"
	"slices"

	"hhwdesk/pricer/internal/spec"
)

// A run is one pass of all paths over one time grid. Threads only read it.
type run struct {
	task     spec.Task
	use      phase
	pairs    int
	stepper  stepper
	times    []float64
	shifts   []shift
	expiries []expiry // In order of time.

	barriers  []barrier
	barrierOf map[float64]int // By level.
}

// An expiry is the contracts that end at one time.
type expiry struct {
	time      float64
	step      int     // The step in which it falls.
	share     float64 // How much of that step it takes.
	contracts []int
}

// A walker is one thread's working space.
type walker struct {
	block
	previous    position // Before the last step.
	bridged     position // At an expiry inside the last step.
	bridgeNoise column
	watches     []watch // One for each barrier.
	settlement
}

func (s *scheme) newRun(task spec.Task, g grid, use phase) *run {
	r := &run{task: task, use: use, pairs: max((task.Settings.Paths+1)/2, 2), barrierOf: map[float64]int{}}
	ending := map[float64][]int{}
	for i := range task.Contracts {
		c := &task.Contracts[i]
		ending[c.Maturity] = append(ending[c.Maturity], i)
		if c.BarrierType != spec.NoBarrier {
			r.addBarrier(c, g.stepsTo(c.Maturity)-1)
		}
	}
	for _, t := range slices.Sorted(maps.Keys(ending)) {
		step := g.stepsTo(t) - 1
		r.expiries = append(r.expiries, expiry{t, step, t/g.step() - float64(step), ending[t]})
	}
	r.times = g.timesTo(r.expiries[len(r.expiries)-1].time)
	r.shifts = make([]shift, len(r.times))
	for n, t := range r.times {
		r.shifts[n] = shiftAt(task.Model, t)
	}
	r.stepper = s.newStepper(task.Model, r.times)
	return r
}

// addBarrier has c's barrier watched until lastStep, once for all contracts on its level.
func (r *run) addBarrier(c *spec.Contract, lastStep int) {
	if _, seen := r.barrierOf[c.Barrier]; !seen {
		r.barrierOf[c.Barrier] = len(r.barriers)
		r.barriers = append(r.barriers, newBarrier(r.task.Model, c))
	}
	b := &r.barriers[r.barrierOf[c.Barrier]]
	b.rebated = b.rebated || c.Rebate > 0 && !spec.IsKnockIn(c.BarrierType)
	b.lastStep = max(b.lastStep, lastStep)
}

// simulate returns each contract's sums. Threads take blocks in any order, but
// the blocks' sums are added in order, so the digits do not depend on the threads.
func (s *scheme) simulate(ctx context.Context, task spec.Task, g grid, use phase) ([]sums, error) {
	r := s.newRun(task, g, use)
	blocks, contracts := (r.pairs+blockPairs-1)/blockPairs, len(task.Contracts)
	wave := min(blocks, 64*task.Team.Size())
	walkers := make([]*walker, task.Team.Size())
	totals, parts := make([]sums, contracts), make([]sums, wave*contracts)
	for first := 0; first < blocks; first += wave {
		count := min(wave, blocks-first)
		task.Team.Each(count, func(worker, i int) {
			if walkers[worker] == nil {
				walkers[worker] = &walker{watches: make([]watch, len(r.barriers))}
			}
			r.walk(ctx, walkers[worker], first+i, parts[i*contracts:][:contracts])
		})
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for i, part := range parts[:count*contracts] {
			totals[i%contracts].add(part)
		}
	}
	return totals, nil
}

// walk takes one block from today to the last expiry, and writes each contract's sums.
func (r *run) walk(ctx context.Context, w *walker, index int, out []sums) {
	w.random.reset(r.task.Settings.Seed, r.use, index)
	w.random.normals(&w.bridgeNoise)
	w.start(r.task.Model)
	for i := range w.watches {
		w.watches[i].start()
	}
	pairs := min(blockPairs, r.pairs-index*blockPairs)
	for n, due := 0, r.expiries; len(due) > 0 && ctx.Err() == nil; n++ {
		if len(r.barriers) > 0 || due[0].step == n {
			w.previous = w.position
		}
		r.stepper.advance(&w.block, n)
		for ; len(due) > 0 && due[0].step == n; due = due[1:] {
			r.settle(w, &due[0], pairs, out)
		}
		whole := r.leg(w, n, &w.position, r.shifts[n+1], 1)
		for i, b := range r.barriers {
			if n < b.lastStep {
				b.observe(&whole, &w.watches[i])
			}
		}
	}
}

// settle writes the sums of the contracts that end in the step just taken.
func (r *run) settle(w *walker, e *expiry, pairs int, out []sums) {
	m, end := r.task.Model, &w.position
	if e.share < 1-onGrid {
		end = w.bridge(e.share)
	}
	last := r.leg(w, e.step, end, shiftAt(m, e.time), e.share)
	w.discountTo(m, e.time, end, last.toShift)
	for _, i := range e.contracts {
		c := &r.task.Contracts[i]
		if c.BarrierType == spec.NoBarrier {
			out[i] = w.plain(c, m.Spot, pairs)
			continue
		}
		k := r.barrierOf[c.Barrier]
		final := w.watches[k]
		r.barriers[k].observe(&last, &final)
		out[i] = w.withBarrier(c, &final, m.Spot, pairs)
	}
}

// leg describes the given share of step n, which has just been taken.
func (r *run) leg(w *walker, n int, to *position, toShift shift, share float64) leg {
	m := r.task.Model
	return leg{
		from: &w.previous, fromShift: r.shifts[n], to: to, toShift: toShift,
		stepVariance: &w.stepVariance, share: share,
		leverage: m.RhoSV * m.SigmaV * (r.times[n+1] - r.times[n]) / 4,
	}
}

// bridge returns the position a share s of the way through the last step,
//
//	y + s(y′ - y) + √(s(1 - s) ∫V dt) Z,
//
// with the rates' integrals in proportion. It leaves the paths as they are.
func (w *walker) bridge(share float64) *position {
	for i := range blockPaths {
		y := w.previous.logSpot[i]
		noise := math.Sqrt(share*(1-share)*w.stepVariance[i]) * w.bridgeNoise[i]
		w.bridged.logSpot[i] = y + share*(w.logSpot[i]-y) + noise
	}
	for f := range rateFactors {
		for i, before := range &w.previous.accrued[f] {
			w.bridged.accrued[f][i] = before + share*(w.accrued[f][i]-before)
		}
	}
	return &w.bridged
}
