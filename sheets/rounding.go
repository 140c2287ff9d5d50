package sheets

import (
	"math"

	"hhwdesk/sheets/internal/layout"
)

// rounding covers saving with 15 digits, and another processor's arithmetic.
// That moves a figure in proportion to what it was computed from, however small
// the figure, so those that rest on prices state their own absolute part.
var rounding = layout.Rounding{Relative: 1e-8, Absolute: 1e-9}

const (
	priceRounding      = 1e-13 // Of the spot.
	differenceRounding = 1e-10 // Of the figure's unit.
	ratioRounding      = 1e-5  // A convergence ratio divides one small difference by another.
)

// spot is 0 for a row that could not be read, which has no figures.
func (t *Trade) spot() float64 {
	if t.Model == nil {
		return 0
	}
	return t.Model.Spot
}

// priceCell holds the price, or a change in it, of some number of the trade's options.
func (t *Trade) priceCell(x, options float64) layout.Cell {
	return layout.Number(x).Within(priceRounding * t.spot() * math.Abs(options))
}

// greekCell holds a Greek or an error estimate, whose unit is a power of the
// spot, for some number of the trade's options.
func (t *Trade) greekCell(x, options float64, power int) layout.Cell {
	return layout.Number(x).Within(differenceRounding * math.Pow(t.spot(), float64(power)) * math.Abs(options))
}

// totalRounding is the absolute rounding of a sum over all positions.
func (b *Book) totalRounding() (sum float64) {
	for i := range b.Trades {
		sum += priceRounding * b.Trades[i].spot() * math.Abs(b.Trades[i].Quantity)
	}
	return sum
}
