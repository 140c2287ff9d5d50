package montecarlo

import (
	"context"

	"hhwdesk/pricer/internal/spec"
)

// A tally is one contract's sums when it is held to maturity and, if it has a
// policy, when it follows that.
type tally struct{ held, exercised sums }

// A pricing listens to a run, and tallies a wave of its blocks.
type pricing struct {
	*run
	policies []policy // One for each contract, or none.
	pairs    int
	first    int     // The wave's first block.
	parts    []tally // By block, then contract.
}

// simulate returns each contract's tally. Threads take blocks in any order, but
// the blocks' sums are added in order, so the digits do not depend on the threads.
func simulate(ctx context.Context, r *run, policies []policy) ([]tally, error) {
	p := &pricing{run: r, policies: policies, pairs: max((r.task.Settings.Paths+1)/2, 2)}
	blocks, contracts := (p.pairs+blockPairs-1)/blockPairs, len(r.task.Contracts)
	wave, walkers := min(blocks, 64*r.task.Team.Size()), r.newWalkers()
	totals := make([]tally, contracts)
	p.parts = make([]tally, wave*contracts)
	for ; p.first < blocks; p.first += wave {
		count := min(wave, blocks-p.first)
		r.task.Team.Each(count, func(worker, i int) { r.walk(ctx, walkers(worker), p.first+i, p) })
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for i, part := range p.parts[:count*contracts] {
			totals[i%contracts].held.add(part.held)
			totals[i%contracts].exercised.add(part.exercised)
		}
	}
	return totals, nil
}

func (p *pricing) begin(w *walker) {
	if w.holdings == nil {
		w.holdings = make([]holding, len(p.policies))
	}
	for k := range w.holdings {
		w.holdings[k].start()
	}
}

func (p *pricing) expire(w *walker, e *expiry, at *position, watches []watch) {
	m, s, pairs := p.task.Model, &w.settlement, min(blockPairs, p.pairs-w.index*blockPairs)
	s.discountTo(m, e.time, at, &w.paid, e.shift)
	if p.policies != nil {
		for i := range blockPaths {
			s.martingale[i] = at.reinvested(i) + w.paid[i]
		}
	}
	out := p.parts[(w.index-p.first)*len(p.task.Contracts):]
	for _, k := range e.contracts {
		c := &p.task.Contracts[k]
		if c.BarrierType == spec.NoBarrier {
			out[k].held = s.plain(c, m.Spot, pairs)
		} else {
			out[k].held = s.withBarrier(m, c, &watches[p.barrierOf[c.Barrier]], pairs)
		}
		if p.policies != nil {
			out[k].exercised = w.holdings[k].close(m, c, s, only(watches), pairs)
		}
	}
}
