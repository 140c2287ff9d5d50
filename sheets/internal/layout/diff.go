package layout

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"hhwdesk/sheets/internal/cell"
	"hhwdesk/sheets/internal/grid"
)

// A Difference is a cell, or a row, that a stored sheet holds otherwise than its description.
type Difference struct {
	Cell          string // As in D7 or 7:7. For a missing row, where it would stand.
	Label         string // The words that start the row, and the column's header.
	Stored, Fresh string

	row int
}

// A Rounding says how far a stored number may be from a fresh one: by Relative
// of its size, plus Absolute.
type Rounding struct{ Relative, Absolute float64 }

// A Comparison says which cells agree.
type Comparison struct {
	Rounding
	Alike func(stored, fresh string) bool // Whether two different texts say the same. May be nil.
}

func (r Rounding) allowance(c Cell) float64 {
	return r.Relative*math.Abs(c.number) + cmp.Or(c.within, r.Absolute)
}

func (c Comparison) agree(stored, fresh Cell) bool {
	switch {
	case fresh.varies:
		return true
	case stored.isNumber || fresh.isNumber:
		return stored.isNumber == fresh.isNumber &&
			math.Abs(stored.number-fresh.number) <= c.allowance(fresh)
	}
	return stored.text == fresh.text || asSaved(stored.text) == asSaved(fresh.text) || c.Alike != nil && c.Alike(stored.text, fresh.text)
}

// Compare returns where g is not the sheet s, from the top, and how many numbers
// s has that can be compared. Every filled cell on either side is accounted for.
// The order of a table's rows and columns does not matter.
func (c Comparison) Compare(s *Sheet, g *grid.Grid) (differences []Difference, figures int) {
	blocks, rows := c.blocksOf(s), g.Rows
	for i, b := range blocks {
		own := rows
		if i+1 < len(blocks) {
			end := blocks[i+1].findHeader(rows, len(b.pairs))
			own, rows = rows[:end], rows[end:]
		}
		for _, p := range b.pairs {
			for _, cell := range p.Cells {
				if cell.isNumber && !cell.varies {
					figures++
				}
			}
		}
		if b.aside != nil {
			other, its := b.cutAside(own)
			differences = append(differences, other.differences(its)...)
			own = columnsOf(own, func(column int) bool { return column <= other.left })
		}
		differences = append(differences, b.differences(own)...)
	}
	slices.SortStableFunc(differences, func(a, b Difference) int { return a.row - b.row })
	return differences, figures
}

func (b *block) storedAt(row *grid.Row, column int) Cell { return storedCell(row.At(b.places[column])) }

// compare calls differs for each cell of a row that is not as in l. A stored
// cell outside the table's columns comes with its number, negated.
func (b *block) compare(l line, row *grid.Row, differs func(column int, stored, fresh Cell)) {
	for i := range b.columns {
		if stored := b.storedAt(row, i); !b.agree(stored, l.at(i)) {
			differs(i, stored, l.at(i))
		}
	}
	for _, e := range row.Entries {
		if !b.claimed[e.Column] {
			differs(-e.Column, storedCell(e.Cell), Cell{})
		}
	}
}

func (b *block) differences(rows []grid.Row) (found []Difference) {
	const noRow = "(no such row)"
	b.findColumns(rows)
	for _, row := range b.pairUp(rows) {
		cells := make([]Cell, len(row.Entries))
		for i, e := range row.Entries {
			cells[i] = storedCell(e.Cell)
		}
		found = append(found, Difference{rowName(row.Number), "added row", summary(cells), noRow, row.Number})
	}
	for _, p := range b.pairs {
		if p.stored == nil {
			found = append(found, Difference{rowName(p.number), "missing row", noRow, summary(p.Cells), p.number})
			continue
		}
		b.compare(p.line, p.stored, func(column int, stored, fresh Cell) {
			d := Difference{Stored: stored.describe(), Fresh: fresh.describe(), row: p.stored.Number}
			if column < 0 {
				d.Cell, d.Label = cellName(-column-1, d.row), "added cell"
			} else if d.Cell = rowName(d.row); b.places[column] > 0 {
				d.Cell = cellName(b.places[column]-1, d.row)
			}
			if column >= 0 && p.role > headerRole {
				d.Label = strings.TrimSpace(p.label(column) + " " + b.columns[column].Header)
			}
			found = append(found, d)
		})
	}
	return found
}

// label names a row by its first cell and, if that is followed by a word, that too.
func (l line) label(column int) string {
	var words []string
	for i, c := range l.Cells[:min(len(l.Cells), column, 2)] {
		if c.text != "" || i == 0 && c.isNumber {
			words = append(words, c.String())
		}
	}
	return strings.Join(words, " ")
}

func rowName(number int) string {
	name := cell.Format(float64(number))
	return name + ":" + name
}

func summary(cells []Cell) string {
	const most = 4
	var parts []string
	for _, c := range cells {
		if c.isFilled() && len(parts) == most {
			return strings.Join(parts, " | ") + " | …"
		} else if c.isFilled() {
			parts = append(parts, c.String())
		}
	}
	return strings.Join(parts, " | ")
}

// String returns the cell's text, or every digit of its number.
func (c Cell) String() string {
	if c.isNumber {
		return string(appendNumber(nil, c.number))
	}
	return c.text
}

func (c Cell) describe() string {
	switch {
	case !c.isFilled():
		return "(empty)"
	case c.isNumber:
		return c.String()
	}
	return `"` + c.text + `"`
}
