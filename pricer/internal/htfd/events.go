package htfd

import (
	"math"

	"hhwdesk/pricer/internal/kernel"
)

// decide returns a node's values just before level n's exercise and dividend.
func (w *worker) decide(n int, nd *node) block {
	at := &w.levels[n]
	var values block
	switch {
	case at.step.stage == nil:
		values = w.payoff(nd)
	case at.exercise || (w.american && at.dividend > 0):
		values = w.hold(n, nd)
		w.exerciseOnce(&values, &w.spots.after)
	default:
		values = w.hold(n, nd)
	}
	if at.dividend > 0 || w.spots.after.dy != w.spots.before.dy {
		values = w.resample(&values, nd, at.dividend)
	}
	switch {
	case w.american && at.dividend > 0:
		w.exerciseOnce(&values, &w.spots.before)
	case w.american && at.step.stage != nil:
		w.exerciseAnyTime(n, &values)
	}
	if w.barrier != nil && (at.exercise || at.dividend > 0) {
		w.barrier.smoothJump(&values)
	}
	return values
}

func (w *worker) payoff(nd *node) block {
	const trace = 1e-200 // Keeps far cells clear of denormal numbers, which are slow.
	values := w.scratch(nd.after.window, nd.reach, nd.moveMargin())
	first := values
	first.Count = 1
	row := first.Row(0)
	clear(row)
	w.exerciseOnce(&first, &w.spots.after)
	for i := range row {
		row[i] += w.atExpiry + trace
	}
	for r := 1; r < values.Count; r++ {
		copy(values.Row(r), row)
	}
	return values
}

// shortRates returns r and q at level n for a row's rate nodes.
func (l *lattice) shortRates(n int, nodes [maxRates]int) (r, q float64) {
	before, after := &l.levels[n-1].step, &l.levels[min(n, len(l.levels)-2)].step
	r = (before.rate + after.rate) / (before.length + after.length)
	q = (before.dividend + after.dividend) / (before.length + after.length)
	for i := range l.rates {
		if part := l.rates[i].sigma * float64(nodes[i]) * l.levels[n].spacing[i]; l.rates[i].carry > 0 {
			r += part
		} else {
			q += part
		}
	}
	return r, q
}

// exerciseAnyTime lets the holder exercise at level n as if at any time around
// it. Exercising only every h years loses λh/4, where λ = ±(qS - rK) is what
// waiting costs a year. Adding that to the payoff removes the first-order error.
func (w *worker) exerciseAnyTime(n int, values *block) {
	wait := (w.levels[n-1].step.length + w.levels[n].step.length) / 8
	line := func(nodes [maxRates]int) kernel.Line {
		r, q := w.shortRates(n, nodes)
		return kernel.Line{Constant: -w.sign * (1 + r*wait), Slope: w.sign * (1 + q*wait)}
	}
	centre, across, along := line([maxRates]int{}), line([maxRates]int{1, 0}), line([maxRates]int{0, 1})
	w.lines = w.lines[:0]
	for i := -values.reach[0]; i <= values.reach[0]; i++ {
		for j := -values.reach[1]; j <= values.reach[1]; j++ {
			w.lines = append(w.lines, kernel.Line{
				Constant: centre.Constant + float64(i)*(across.Constant-centre.Constant) + float64(j)*(along.Constant-centre.Constant),
				Slope:    centre.Slope + float64(i)*(across.Slope-centre.Slope) + float64(j)*(along.Slope-centre.Slope),
			})
		}
	}
	w.raiser.Raise(&values.Rows, w.spots.before.of(values), w.lines)
}

// exerciseOnce takes the larger of holding and exercising on one date.
func (w *worker) exerciseOnce(values *block, grid *spotGrid) {
	w.lines = w.lines[:0]
	for range values.Count {
		w.lines = append(w.lines, kernel.Line{Constant: -w.sign, Slope: w.sign})
	}
	w.raiser.Raise(&values.Rows, grid.of(values), w.lines)
}

// resample moves values onto the grid of the step before, and back across a
// cash dividend: u(S) becomes u(max(S - dividend, 0)).
func (w *worker) resample(src *block, nd *node, dividend float64) block {
	out := w.scratch(nd.before.window, src.reach, nd.moveMargin())
	from, last := w.spots.after.of(src), src.Width-1
	for i, spot := range w.spots.before.of(&out) {
		spot = max(spot-dividend, 0)
		y := math.Log(spot)
		position := (y-w.origin)/w.spots.after.dy - float64(src.first)

		var (
			taps     kernel.Taps
			first    int
			constant float64
		)
		switch span := len(taps) - 1; {
		case dividend > 0 && w.barrier != nil && w.barrier.side < 0 && y <= w.barrier.level:
			constant = w.barrier.rebate
		case position >= 0 && position <= float64(last):
			first = min(max(int(position)-kernel.TapsBefore, 0), last-span)
			taps = kernel.Interpolate(position-float64(first+kernel.TapsBefore), 1)
		default:
			if position > 0 {
				first = last - span
			}
			taps[span] = (spot - from[first]) / (from[first+span] - from[first])
			taps[0] = 1 - taps[span]
		}
		for r := range out.Count {
			sum, in := constant, src.Row(r)[first:]
			for k, weight := range taps {
				sum += weight * in[k]
			}
			out.Row(r)[i] = sum
		}
	}
	return out
}
