package htfd

import (
	"slices"

	"hhwdesk/pricer/internal/kernel"
)

// mixAlike fills dst from the sources, when the rows of each line j share their legs.
func (w *worker) mixAlike(dst *block, sources []block, legsOf func(j int) []leg) {
	line := dst.Rows
	line.Count = 2*dst.reach[0] + 1
	for j := -dst.reach[1]; j <= dst.reach[1]; j++ {
		legs := legsOf(j)
		terms := w.termsFor(line.Count * len(legs))
		for k := range legs {
			l := &legs[k]
			src := &sources[l.source]
			middle := src.rowStart(0, j+l.rows[1]) + dst.first - src.first + l.cell
			edge := src.reach[0] * src.Stride
			offset := (l.rows[0] - dst.reach[0]) * src.Stride
			for t := k; t < len(terms); t += len(legs) {
				terms[t] = kernel.Term{At: middle + min(max(offset, -edge), edge), Taps: &l.taps}
				offset += src.Stride
			}
		}
		kernel.Mix(&line, sources[0].Data, terms)
		line.Start += line.Count * line.Stride
	}
}

// mixAlong fills dst by the first rate's move, whose legs differ along a line.
func (w *worker) mixAlong(dst, src *block, move *rateMove) {
	line := dst.Rows
	line.Count = 2*dst.reach[0] + 1
	edge, share := src.reach[0], len(move.legsFrom(0))
	terms := w.termsFor(line.Count * share)
	for j := -dst.reach[1]; j <= dst.reach[1]; j++ {
		middle, t := src.rowStart(0, j), 0
		for i := -dst.reach[0]; i <= dst.reach[0]; i++ {
			legs := move.legsFrom(i)
			for k := range legs {
				l, middle := &legs[k], middle
				if l.rows[1] != 0 {
					middle = src.rowStart(0, j+l.rows[1])
				}
				terms[t] = kernel.Term{At: middle + min(max(i+l.rows[0], -edge), edge)*src.Stride + l.cell, Taps: &l.taps}
				t++
			}
		}
		kernel.Mix(&line, src.Data, terms)
		line.Start += line.Count * line.Stride
	}
}

func (w *worker) termsFor(count int) []kernel.Term {
	w.terms = slices.Grow(w.terms[:0], count)[:count]
	return w.terms
}
