package kernel

import (
	"math"
	"math/bits"
	"slices"
)

// A Line is the value Constant + Slope·spot.
type Line struct{ Constant, Slope float64 }

// A Raiser lifts rows to lines. It keeps its scratch space between calls.
type Raiser struct {
	gains []float64 // The line less the row, for each cell.
	signs []uint8   // For each four cells, a bit for each positive gain.
}

// Raise lifts each row r to at least lines[r] of the cells' spots, and smooths
// the kinks that this makes.
func (s *Raiser) Raise(rows *Rows, spots []float64, lines []Line) {
	cells := rows.Count * rows.Width
	s.gains, s.signs = slices.Grow(s.gains[:0], cells)[:cells], slices.Grow(s.signs[:0], cells/Lanes)[:cells/Lanes]
	spots, lines = spots[:rows.Width], lines[:rows.Count]
	if Vectorised() {
		raiseVector(rows, spots, lines, s.gains, s.signs)
	} else {
		raiseGo(rows, spots, lines, s.gains, s.signs)
	}
	groups := rows.Width / Lanes
	for r := range rows.Count {
		signs := s.signs[r*groups:][:groups]
		previous := signs[0] & 1
		for group, mask := range signs {
			for changes := (mask ^ (mask<<1 | previous)) & 15; changes != 0; changes &= changes - 1 {
				if i := group*Lanes + bits.TrailingZeros8(changes) - 2; i >= 0 && i+4 <= rows.Width {
					smoothKink((*[4]float64)(rows.Row(r)[i:]), (*[4]float64)(s.gains[r*rows.Width+i:]))
				}
			}
			previous = mask >> (Lanes - 1)
		}
	}
}

// SmoothAcross smooths the last Raise's kinks between rows, along runs of
// length rows that are step apart. It matters where the boundary lies nearly
// along the rows, so that smoothing within them finds nothing to correct.
func (s *Raiser) SmoothAcross(rows *Rows, step, length int) {
	groups := rows.Width / Lanes
	for run := 0; run < rows.Count; run += step * length {
		for r := run + step; r < run+step*(length-2); r++ {
			next := s.signs[(r+step)*groups:][:groups]
			for group, mask := range s.signs[r*groups:][:groups] {
				for changes := mask ^ next[group]; changes != 0; changes &= changes - 1 {
					s.smoothBetween(rows, r, step, group*Lanes+bits.TrailingZeros8(changes))
				}
			}
		}
	}
}

// smoothBetween smooths the kink at cell i between rows r and r+step, by a
// weight that rises from 0 to 1 as the boundary turns along the rows.
func (s *Raiser) smoothBetween(rows *Rows, r, step, i int) {
	at, apart := r*rows.Width+i, step*rows.Width
	left := at - min(i, 1)
	across := s.gains[at+apart] - s.gains[at]
	along := s.gains[left+1] - s.gains[left] + s.gains[left+apart+1] - s.gains[left+apart]
	if !(along*along < across*across) {
		return
	}
	weight := 1 - along*along/(across*across)
	var change [4]float64
	smoothKink(&change, &[4]float64{s.gains[at-apart], s.gains[at], s.gains[at+apart], s.gains[at+2*apart]})
	for k, c := range change {
		rows.Data[rows.Start+(r+(k-1)*step)*rows.Stride+i] += weight * weight * c
	}
}

func raiseGo(rows *Rows, spots []float64, lines []Line, gains []float64, signs []uint8) {
	clear(signs)
	for r, line := range lines {
		row := rows.Row(r)
		for i, spot := range spots {
			cell, floor := r*rows.Width+i, math.FMA(line.Slope, spot, line.Constant)
			if gains[cell] = floor - row[i]; floor > row[i] {
				row[i] = floor
				signs[cell/Lanes] |= 1 << (cell % Lanes)
			}
		}
	}
}

// smoothKink corrects four cells for the kink that max(d, 0) has between the
// middle two. Sampling a kink costs O(Δy²), erratically. By Euler-Maclaurin,
// for any smooth density φ and ψ = dφ,
//
//	∫ψ - Σψ = ±(B₂(t)ψ′/2 - B₃(t)ψ″/6 + B₄(t)ψ‴/24)
//
// at the kink, which lies t past the second cell; the sign is that of d′.
// Adding that to the cells, as weights on φ, φ′ and φ″, leaves O(Δy⁵).
func smoothKink(cells, d *[4]float64) {
	// The cubic through d, and one Newton step towards its root.
	c3, c2 := (d[3]-d[0])*(1./6)+(d[1]-d[2])*0.5, (d[0]+d[2])*0.5-d[1]
	rise := d[2] - d[1]
	c1 := rise - c2 - c3
	t := -d[1] / rise
	if slope := c1 + t*(2*c2+3*t*c3); slope*rise > 0 {
		if better := t - (d[1]+t*(c1+t*(c2+t*c3)))/slope; better >= 0 && better <= 1 {
			t = better
		}
	}
	d1, d2, d3 := c1+t*(2*c2+3*t*c3), 2*c2+6*t*c3, 6*c3
	sign, u := math.Copysign(1, rise), t*(t-1)
	b2, b3, b4 := sign*(u+1./6)*0.5, -sign*u*(t-0.5)*(1./6), sign*(u*u-1./30)*(1./24)
	onValue, onSlope, onCurvature := b2*d1+b3*d2+b4*d3, 2*b3*d1+3*b4*d2, 3*b4*d1

	// The weights' moments about the second cell, shared out by Lagrange's cubics.
	m1 := onValue*t + onSlope
	m2 := (m1+onSlope)*t + 2*onCurvature
	m3 := (m2 + onSlope*t + 4*onCurvature) * t
	cells[0] += (3*m2 - m3 - 2*m1) * (1. / 6)
	cells[1] += (m3-m1)*0.5 - m2 + onValue
	cells[2] += (m2-m3)*0.5 + m1
	cells[3] += (m3 - m1) * (1. / 6)
}
