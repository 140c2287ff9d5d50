package classic

import "math"

// tiny keeps a worthless row's values out of the slow subnormal range.
const tiny = 1e-200

// A term is a weighted, shifted row: its value at i is Σ_k taps[k]·cells[i+k].
type term struct {
	cells []float64
	taps  [3]float64
}

// shifted returns weight·u(y + shift), by quadratic interpolation about the
// nearest point. It may use spare, which has two more cells than the axis.
func (y *axis) shifted(stored []float64, shift, weight float64, spare []float64) term {
	limit := float64(2 * y.points) // Further out nothing changes.
	offset := shift / y.step
	if !(math.Abs(offset) < limit) {
		offset = math.Copysign(limit, offset)
	}
	nearest := math.Floor(offset + 0.5)
	t, first := offset-nearest, int(nearest)-1
	taps := [3]float64{weight * t * (t - 1) / 2, weight * (1 - t*t), weight * t * (t + 1) / 2}
	if math.Abs(nearest) < margin {
		return term{stored[margin+first:], taps}
	}
	row := stored[margin:][:y.points]
	from, to := min(max(-first, 0), len(spare)), max(min(len(row)-first, len(spare)), 0)
	for i := range from {
		spare[i] = y.at(row, first+i)
	}
	if from < to {
		copy(spare[from:to], row[first+from:])
	}
	for i := to; i < len(spare); i++ {
		spare[i] = y.at(row, first+i)
	}
	return term{spare, taps}
}

// addPair adds two terms to row. Two at a time fit the registers.
func addPair(row []float64, pair *[2]term) {
	p, q := &pair[0], &pair[1]
	p0, p1, p2, q0, q1, q2 := p.taps[0], p.taps[1], p.taps[2], q.taps[0], q.taps[1], q.taps[2]
	a0, a1, a2 := p.cells[:len(row)], p.cells[1:][:len(row)], p.cells[2:][:len(row)]
	b0, b1, b2 := q.cells[:len(row)], q.cells[1:][:len(row)], q.cells[2:][:len(row)]
	for i := range row {
		row[i] += (p0*a0[i] + p1*a1[i] + p2*a2[i]) + (q0*b0[i] + q1*b1[i] + q2*b2[i])
	}
}

// solve replaces row by the solution u of the implicit step,
//
//	(α - β) u[i-1] + (1 + 2β) u[i] - (α + β) u[i+1] = row[i],
//
// with u[-1] = u[1] at a Neumann end and u = row at a barrier. It overwrites ratios.
func (y *axis) solve(row []float64, alpha, beta float64, ratios []float64) {
	lower, diagonal, upper := alpha-beta, 1+2*beta, -alpha-beta
	last := len(row) - 1

	// Elimination leaves u[i] + ratios[i]·u[i+1] = row[i]. The ratios soon
	// settle, and from there on it needs no division.
	var ratio, inverse float64
	if !y.lowBarrier {
		ratio, row[0] = -2*beta/diagonal, row[0]/diagonal
	}
	ratios[0] = ratio
	settled := 1
	for moving := true; moving && settled < last; settled++ {
		inverse = 1 / (diagonal - lower*ratio)
		moving = math.Abs(upper*inverse-ratio) > 1e-15
		ratio = upper * inverse
		ratios[settled], row[settled] = ratio, (row[settled]-lower*row[settled-1])*inverse
	}
	recurForward(row[settled:last], inverse, -lower*inverse, row[settled-1])
	if !y.highBarrier {
		row[last] = (row[last] + 2*beta*row[last-1]) / (diagonal + 2*beta*ratio)
	}

	recurBackward(row[settled:last], -ratio, row[last])
	for i := settled - 1; i >= 0; i-- {
		row[i] -= ratios[i] * row[i+1]
	}
}

// recurForward sets u[i] = scale·u[i] + pole·u[i-1], from u[-1] = before. It
// takes two cells at a time, which halves the chain of dependent operations.
func recurForward(u []float64, scale, pole, before float64) {
	square := pole * pole
	for ; len(u) >= 2; u = u[2:] {
		a, b := scale*u[0], scale*u[1]
		u[0] = a + pole*before
		before = (b + pole*a) + square*before
		u[1] = before
	}
	if len(u) == 1 {
		u[0] = scale*u[0] + pole*before
	}
}

// recurBackward sets u[i] += pole·u[i+1], from u[len(u)] = after.
func recurBackward(u []float64, pole, after float64) {
	square := pole * pole
	i := len(u) - 1
	for ; i >= 1; i -= 2 {
		a, b := u[i], u[i-1]
		u[i] = a + pole*after
		after = (b + pole*a) + square*after
		u[i-1] = after
	}
	if i == 0 {
		u[0] += pole * after
	}
}
