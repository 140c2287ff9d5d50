package htfd

import (
	"math"

	"hhwdesk/pricer/internal/kernel"
)

// A tail holds E[e^{±py}; node] for p = p₀, 2p₀, 4p₀, …, with y measured from
// the curves' forward. Chernoff's bound turns those into the range of y that a
// node sees, fat tails included.
type tail [2][powers]float64

const powers = 7

// frame gives each node its windows, for results read from y = low to high.
func (l *lattice) frame(low, high float64) {
	base := 0.5 / l.deviation()
	tails := make([]tail, 1, 64)
	for side := range tails[0] {
		for k := range powers {
			tails[0][side][k] = 1
		}
	}
	var (
		next          []tail
		forward, paid float64
	)
	for n := range l.levels {
		at := &l.levels[n]
		extra := 0.0
		if len(l.rates) > 0 {
			extra = max(l.rateVariance(at.time), 0)
		}
		for i := range at.nodes {
			nd := &at.nodes[i]
			cells := at.step
			if n > 0 {
				cells = l.levels[n-1].step
			}
			// The stencils spread values by about a cell, however still the spot is.
			below, above := l.bound(&tails[i], base, extra+cells.dy.Step*cells.dy.Step)
			below, above = low+forward-below, high+forward+above
			nd.before.window = l.window(at, nd, lessDividends(below, paid), above, &cells)
			nd.after.window = nd.before.window
			if at.step.stage != nil && (at.dividend > 0 || at.step.dy.Step != cells.dy.Step) {
				nd.after.window = l.window(at, nd, lessDividends(below, paid+at.dividend), above, &at.step)
			}
		}
		if n+1 < len(l.levels) {
			next = l.advance(next[:0], tails, at, &l.levels[n+1], base)
			tails, next = next, tails
			carry := at.step.rate - at.step.dividend
			forward, paid = forward+carry, (paid+at.dividend)*math.Exp(max(carry, 0))
		}
	}
}

// lessDividends lowers a log-spot by the dividends paid so far. Values are
// linear in a spot that has lost nearly all.
func lessDividends(y, paid float64) float64 {
	if paid == 0 {
		return y
	}
	return y + math.Log(max(1-paid*math.Exp(-y), 0.02))
}

// advance appends the tails of the level that follows from.
func (l *lattice) advance(next, tails []tail, from, to *level, base float64) []tail {
	next = append(next, make([]tail, len(to.nodes))...)
	carry := from.step.rate - from.step.dividend
	carried := 0.0 // The share of V that reaches the spot through the rates' trees.
	for _, r := range l.residuals(1) {
		carried += r.spot * r.spot * r.variance
	}
	for i := range from.nodes {
		n := &from.nodes[i]
		for b, branch := range n.branches {
			variance := n.after.variance + to.nodes[branch.target].before.variance + carried*n.variance*from.step.length
			up, spread := math.Exp(base*(branch.shift-carry)), 1+base*base*variance/2
			down, weight := 1/up, math.Abs(n.law.outcomes[b].probability)
			up, down, spread = up*spread, down*spread, spread*spread
			sum, term := &next[branch.target], &tails[i]
			for k := range powers {
				sum[0][k] += weight * term[0][k] * down
				sum[1][k] += weight * term[1][k] * up
				up, down, spread = up*up*spread, down*down*spread, (spread*spread)*(spread*spread)
			}
		}
	}
	return next
}

// bound returns how far below and above the forward a node's row must reach,
// once a Gaussian of the extra variance is added.
func (l *lattice) bound(t *tail, base, extra float64) (below, above float64) {
	const farthest = 40
	below, above = farthest, farthest
	logCut := roughLog(l.cut * cellCut)
	// A value departs from a line by less than the spot, so the lower tail counts for less.
	for k, p := 0, base; k < powers; k, p = k+1, 2*p {
		if d := roughLog(t[0][k]) - logCut + p*p*extra/2; d < below*(p+1) {
			below = d / (p + 1)
		}
		if d := roughLog(t[1][k]) - logCut + p*p*extra/2; d < above*p {
			above = d / p
		}
	}
	if below+above < 0 { // The node is barely worth keeping.
		middle := (math.Log(t[1][0]) - math.Log(t[0][0])) / (2 * base)
		return -middle, middle
	}
	return below, above
}

// roughLog returns ln x to within 0.03, from the bits of x. Whatever has
// overflowed or vanished gives +Inf, which bounds nothing.
func roughLog(x float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		return math.Inf(1)
	}
	return (float64(int64(math.Float64bits(x)))/(1<<52) - 1022.957) * math.Ln2
}

// minWidth leaves room for the lines that continue a row past its ends.
const minWidth = 3 * kernel.Lanes

// window returns the cells that cover y = low…high at a node, as far as they
// are within a step of the living side of any barrier.
func (l *lattice) window(at *level, n *node, low, high float64, s *step) window {
	dy := s.dy.Step
	if at.time == 0 { // The results are interpolated from this row.
		low, high = low-3*dy, high+3*dy
	}
	if b := l.barrier; b != nil {
		spread := (math.Sqrt(n.variance) + l.model.SigmaV*math.Sqrt(s.length)/2) * math.Sqrt(s.length)
		edge := b.level + b.side*(4*spread+math.Abs(s.rate-s.dividend)+5*dy)
		if b.side > 0 {
			low, high = min(low, edge), min(high, edge)
		} else {
			low, high = max(low, edge), max(high, edge)
		}
	}
	first := int(math.Floor((low - l.origin) / dy))
	cells := int(math.Ceil((high-l.origin)/dy)) - first + 1
	width := max(wholeLanes(cells), minWidth)
	return window{first: first - (width-cells)/2, width: width}
}
