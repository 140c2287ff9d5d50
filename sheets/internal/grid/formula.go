package grid

import (
	"cmp"
	"slices"

	"hhwdesk/sheets/internal/cell"
)

// A Formula is the place of a cell that is calculated.
type Formula struct {
	Row, Column int
	Volatile    bool // It reads the clock, or draws a random number.
}

// FormulaAt returns the formula of a cell, if it has one.
func (g *Grid) FormulaAt(row, column int) (Formula, bool) {
	i, found := slices.BinarySearchFunc(g.Formulas, Formula{Row: row, Column: column}, func(a, b Formula) int {
		return cmp.Or(a.Row-b.Row, a.Column-b.Column)
	})
	if !found {
		return Formula{}, false
	}
	return g.Formulas[i], true
}

func (g *Grid) row(number int) *Row {
	i, found := slices.BinarySearchFunc(g.Rows, number, func(r Row, number int) int { return r.Number - number })
	if !found {
		return &Row{}
	}
	return &g.Rows[i]
}

// At returns the cell in a row and a column.
func (g *Grid) At(row, column int) cell.Cell { return g.row(row).At(column) }

// Replace changes a cell that is filled. Emptying it may leave a row with no entries.
func (g *Grid) Replace(row, column int, c cell.Cell) {
	r := g.row(row)
	switch i := r.Index(column); {
	case r.At(column).IsEmpty():
	case c.IsEmpty():
		r.Entries = slices.Delete(r.Entries, i, i+1)
	default:
		r.Entries[i].Cell = c
	}
}
