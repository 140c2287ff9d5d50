package classic

import (
	"context"
	"math"

	"hhwdesk/pricer/internal/binomial"
	"hhwdesk/pricer/internal/team"
)

// cellsPerJob is the work that a thread takes at a time.
const cellsPerJob = 1 << 14

// A sweep is the backward induction for one payoff. At each node,
//
//	u(n) = e^{-rh} A⁻¹ Σ_jumps p · u(n+1)(y + shift),
//
// and an American then takes the larger of that and the payoff.
type sweep struct {
	*lattice
	axis     *axis
	payoff   []float64
	american bool

	now, next       level
	rate, dividends float64 // ∫φ_r and ∫φ_q over the current step.
}

// A level holds one stored row, margins included, for each node of its box.
type level struct {
	box   box
	cells []float64
}

// newSweep allocates a sweep. Its axis and payoff are set before each run.
func newSweep(l *lattice, points int, american bool) *sweep {
	cells := int(l.largest()) * (points + 2*margin)
	return &sweep{
		lattice: l, payoff: make([]float64, points), american: american,
		now: level{cells: make([]float64, cells)}, next: level{cells: make([]float64, cells)},
	}
}

func (s *sweep) stored(l *level, place int) []float64 {
	stride := s.axis.points + 2*margin
	return l.cells[place*stride:][:stride]
}

func (s *sweep) interior(stored []float64) []float64 { return stored[margin:][:s.axis.points] }

// run returns today's values along the axis.
func (s *sweep) run(ctx context.Context, crew *team.Team) []float64 {
	m, stride := s.model, s.axis.points+2*margin

	// At maturity one row serves every node.
	s.now.box = box{{0, 1}, {0, 1}, {0, 1}}
	last := s.stored(&s.now, 0)
	copy(s.interior(last), s.payoff)
	s.axis.pin(s.interior(last))
	s.axis.fillMargins(last)

	workers := make([]*scratch, crew.Size())
	share := max(cellsPerJob/stride, 1)
	for n := s.steps - 1; n >= 0 && ctx.Err() == nil; n-- {
		s.now, s.next = level{s.box(n), s.next.cells}, s.now
		s.rate, s.dividends = s.fit(m.Rate, m.KappaR, m.SigmaR, n), s.fit(m.Dividend, m.KappaQ, m.SigmaQ, n)
		nodes := s.now.box.size()
		crew.Each((nodes+share-1)/share, func(worker, job int) {
			if ctx.Err() != nil {
				return
			}
			if workers[worker] == nil {
				workers[worker] = newScratch(s.axis.points)
			}
			for place := job * share; place < min((job+1)*share, nodes); place++ {
				s.step(n, place, workers[worker])
			}
		})
	}
	return s.interior(s.stored(&s.now, 0))
}

// A scratch is one thread's working space.
type scratch struct {
	shifted [2][]float64 // Rows shifted further than the margins reach.
	ratios  []float64
}

func newScratch(points int) *scratch {
	return &scratch{[2][]float64{make([]float64, points+2), make([]float64, points+2)}, make([]float64, points)}
}

// step computes the row of one node of level n.
func (s *sweep) step(n, place int, work *scratch) {
	y, b := s.axis, s.branch(n, s.now.box.index(place))
	stored := s.stored(&s.now, place)
	row := s.interior(stored)
	s.mix(row, &b, work)
	y.pin(row)
	alpha, beta := (b.drift+s.rate-s.dividends)/(2*y.step), b.variance/(2*y.step*y.step)
	y.solve(row, alpha, beta, work.ratios)
	if s.american {
		for i, exercise := range s.payoff[:len(row)] {
			if row[i] < exercise {
				row[i] = exercise
			}
		}
	}
	y.fillMargins(stored)
}

// mix sets row to the discounted mean of the shifted rows that b leads to.
func (s *sweep) mix(row []float64, b *branching, work *scratch) {
	discount := math.Exp(-b.accrual - s.rate)
	for i := range row {
		row[i] = tiny
	}
	var pair [2]term
	held := 0
	for outcome, prob := range b.probs {
		if prob == 0 {
			continue
		}
		var index [binomial.Factors]int
		shift := 0.0
		for f := range index {
			jump := outcome >> f & 1
			index[f], shift = b.next[f][jump], shift+b.shift[f][jump]
		}
		source := s.stored(&s.next, s.next.box.place(index))
		pair[held] = s.axis.shifted(source, shift, prob*discount, work.shifted[held])
		if held++; held == len(pair) {
			addPair(row, &pair)
			held = 0
		}
	}
	if held > 0 {
		pair[1] = term{cells: pair[0].cells}
		addPair(row, &pair)
	}
}
