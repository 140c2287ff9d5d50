package montecarlo

import (
	"context"
	"maps"
	"slices"

	"hhwdesk/pricer/internal/simd"
	"hhwdesk/pricer/internal/spec"
)

// A run is one pass of all paths over one timeline. Threads only read it.
type run struct {
	task     spec.Task
	use      phase
	stepper  stepper
	line     *timeline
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
	shift     shift
	contracts []int
}

// A walker is one thread's working space. Its columns come first, to start on cache lines.
type walker struct {
	previous    position // Before the last step.
	bridged     position // At an expiry inside the last step.
	bridgeNoise column
	hit         column
	settlement  settlement
	view        view
	block

	index          int     // Of the block.
	watches        []watch // One for each barrier.
	bridgedWatches []watch
	holdings       []holding // One for each policy.
}

// A listener is told what happens to a block: pricing, or training's history.
type listener interface {
	begin(w *walker)
	// offer is a chance to exercise. They are numbered along the timeline.
	offer(w *walker, chance int, shared shift)
	expire(w *walker, e *expiry, at *position, watches []watch)
}

func (s *scheme) newRun(task spec.Task, line *timeline, use phase) *run {
	r := &run{task: task, use: use, line: line, stepper: s.newStepper(task.Model, line), barrierOf: map[float64]int{}}
	ending := map[float64][]int{}
	for i := range task.Contracts {
		c := &task.Contracts[i]
		ending[c.Maturity] = append(ending[c.Maturity], i)
		if c.BarrierType != spec.NoBarrier {
			lastStep, _ := line.locate(c.Maturity)
			r.addBarrier(c, lastStep)
		}
	}
	for _, t := range slices.Sorted(maps.Keys(ending)) {
		step, share := line.locate(t)
		r.expiries = append(r.expiries, expiry{t, step, share, shiftAt(task.Model, t), ending[t]})
	}
	for _, d := range line.dates {
		r.shifts = append(r.shifts, shiftAt(task.Model, d.time))
	}
	return r
}

// addBarrier has c's barrier watched until lastStep, once for all contracts on its level.
func (r *run) addBarrier(c *spec.Contract, lastStep int) {
	if _, seen := r.barrierOf[c.Barrier]; !seen {
		r.barrierOf[c.Barrier] = len(r.barriers)
		r.barriers = append(r.barriers, newBarrier(r.task.Model, c))
	}
	b := &r.barriers[r.barrierOf[c.Barrier]]
	b.rebated = b.rebated || rebateOf(r.task.Model, c).atHit > 0 && !spec.IsKnockIn(c.BarrierType)
	b.lastStep = max(b.lastStep, lastStep)
}

// newWalkers returns each worker's walker, made when it is first asked for.
func (r *run) newWalkers() func(worker int) *walker {
	walkers := make([]*walker, r.task.Team.Size())
	return func(worker int) *walker {
		if walkers[worker] == nil {
			walkers[worker] = &walker{watches: make([]watch, len(r.barriers)), bridgedWatches: make([]watch, len(r.barriers))}
		}
		return walkers[worker]
	}
}

// walk takes one block from today to the last expiry.
func (r *run) walk(ctx context.Context, w *walker, index int, l listener) {
	w.index = index
	w.random.reset(r.task.Settings.Seed, r.use, index)
	w.random.normals(&w.bridgeNoise)
	w.start(r.task.Model)
	for i := range w.watches {
		w.watches[i].start()
	}
	l.begin(w)
	for n, chance, due := 0, 0, r.expiries; len(due) > 0 && ctx.Err() == nil; n++ {
		if len(r.barriers) > 0 || due[0].step == n {
			w.previous = w.position
		}
		r.stepper.advance(&w.block, n)
		for ; len(due) > 0 && due[0].step == n && due[0].share < 1; due = due[1:] {
			r.expireInside(w, &due[0], l)
		}
		d, shared := &r.line.dates[n+1], r.shifts[n+1]
		offerIf := func(allowed bool) {
			if allowed && len(due) > 0 {
				l.offer(w, chance, shared)
				chance++
			}
		}
		whole := r.leg(w, n, &w.position, shared, 1)
		for i, b := range r.barriers {
			if n <= b.lastStep {
				b.observe(&whole, &w.watches[i])
			}
		}
		offerIf(d.exerciseBefore)
		r.drop(w, d.drop, shared)
		for ; len(due) > 0 && due[0].step == n; due = due[1:] {
			l.expire(w, &due[0], &w.position, w.watches)
		}
		offerIf(d.exerciseAfter)
	}
}

func (r *run) drop(w *walker, amount float64, shared shift) {
	if amount == 0 {
		return
	}
	w.payDividend(amount, shared)
	for i, b := range r.barriers {
		b.observeDrop(&w.position, shared, &w.watches[i])
	}
}

// expireInside reaches an expiry inside the step just taken.
func (r *run) expireInside(w *walker, e *expiry, l listener) {
	last := r.leg(w, e.step, w.bridge(e.share), e.shift, e.share)
	for _, i := range e.contracts {
		if c := &r.task.Contracts[i]; c.BarrierType != spec.NoBarrier {
			k := r.barrierOf[c.Barrier]
			w.bridgedWatches[k] = w.watches[k]
			r.barriers[k].observe(&last, &w.bridgedWatches[k])
		}
	}
	l.expire(w, e, last.to, w.bridgedWatches)
}

// leg describes the given share of step n, which has just been taken.
func (r *run) leg(w *walker, n int, to *position, toShift shift, share float64) leg {
	m := r.task.Model
	return leg{
		from: &w.previous, fromShift: r.shifts[n], to: to, toShift: toShift,
		stepVariance: &w.stepVariance, share: share, hit: &w.hit,
		leverage: m.RhoSV * m.SigmaV * (r.line.dates[n+1].time - r.line.dates[n].time) / 4,
	}
}

// bridge returns the position a share s of the way through the last step,
//
//	y + s(y′ - y) + √(s(1 - s) ∫V dt) Z,
//
// with the rates' integrals in proportion. It leaves the paths as they are.
func (w *walker) bridge(share float64) *position {
	(&simd.Interpolate{From: &w.previous.logSpot, To: &w.logSpot, Share: share, Out: &w.bridged.logSpot}).Run()
	(&simd.Diffuse{
		LogSpot: &w.bridged.logSpot, StepVariance: &w.stepVariance, StepRoot: &zeros, Noise: &w.bridgeNoise, Free: share * (1 - share),
	}).Run()
	for f := range rateFactors {
		(&simd.Interpolate{From: &w.previous.accrued[f], To: &w.accrued[f], Share: share, Out: &w.bridged.accrued[f]}).Run()
	}
	return &w.bridged
}
