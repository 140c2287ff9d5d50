package htfd

import "math"

// A profile is a function of y, known on a uniform grid.
type profile struct {
	values    []float64
	start, dy float64
}

// at returns the function and its first two derivatives at y, from the
// polynomial through the eight nearest cells.
func (p *profile) at(y float64) (value, slope, curvature float64) {
	const points = 8
	position := (y - p.start) / p.dy
	first := min(max(int(math.Floor(position))-points/2+1, 0), len(p.values)-points)
	position -= float64(first)
	differences := [points]float64(p.values[first:]) // Newton's divided differences.
	for order := 1; order < points; order++ {
		for i := points - 1; i >= order; i-- {
			differences[i] = (differences[i] - differences[i-1]) / float64(order)
		}
	}
	for i := points - 1; i >= 0; i-- {
		t := position - float64(i)
		value, slope, curvature = value*t+differences[i], slope*t+value, curvature*t+2*slope
	}
	return value, slope / p.dy, curvature / (p.dy * p.dy)
}
