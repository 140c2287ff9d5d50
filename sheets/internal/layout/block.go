package layout

import (
	"cmp"
	"slices"

	"hhwdesk/sheets/internal/grid"
)

// A block is a table's header and all up to the next one, or else a sheet's heading.
type block struct {
	Comparison
	columns []Column
	pairs   []pair
	varies  []bool // By column: some cell does.
	places  []int  // Each column's number on the stored sheet, or 0.
	claimed map[int]bool
	aside   *aside
	left    int // The columns of the sheet before its first.
}

func (c Comparison) blocksOf(s *Sheet) []*block {
	b := &block{Comparison: c, columns: []Column{{}}, varies: []bool{false}}
	blocks := []*block{b}
	var sums []float64 // A total may be off by as much as its column.
	for l := range s.lines() {
		if l.role == headerRole {
			columns := s.Tables[l.table].Columns
			b = &block{Comparison: c, columns: columns, varies: make([]bool, len(columns)), aside: s.Tables[l.table].aside}
			sums = make([]float64, len(columns))
			blocks = append(blocks, b)
		}
		l.Cells = slices.Clone(l.Cells)
		for i, cell := range l.Cells {
			b.varies[i] = b.varies[i] || cell.varies
			if cell.isNumber && l.role == bodyRole {
				sums[i] += cmp.Or(cell.within, c.Absolute)
			} else if cell.isNumber {
				l.Cells[i].within = sums[i]
			}
		}
		if slices.ContainsFunc(l.Cells, Cell.isFilled) {
			b.pairs = append(b.pairs, pair{line: l})
		}
	}
	return blocks
}

// findHeader returns the index of the block's header among rows: the first row
// with most of its words, or else the index at which it is expected.
func (b *block) findHeader(rows []grid.Row, expected int) int {
	if expected < len(rows) && b.wordsIn(rows[expected]) == len(b.columns) {
		return expected
	}
	if i := slices.IndexFunc(rows, func(row grid.Row) bool { return 2*b.wordsIn(row) > len(b.columns) }); i >= 0 {
		return i
	}
	return min(expected, len(rows))
}

// wordsIn counts the cells of a row that hold one of the block's headers.
func (b *block) wordsIn(row grid.Row) (count int) {
	for _, e := range row.Entries {
		if !e.IsNumber() && slices.ContainsFunc(b.columns, func(c Column) bool { return c.Header == e.Text }) {
			count++
		}
	}
	return count
}

// findColumns goes by the stored headers, and where one is missing, by position.
func (b *block) findColumns(rows []grid.Row) {
	b.places, b.claimed = make([]int, len(b.columns)), map[int]bool{}
	for i, c := range b.columns {
		if len(rows) == 0 {
			break
		}
		header := rows[0].Entries
		if n := slices.IndexFunc(header, func(e grid.Entry) bool { return e.Text == c.Header && !b.claimed[e.Column] }); n >= 0 {
			b.places[i], b.claimed[header[n].Column] = header[n].Column, true
		}
	}
	for i := range b.places {
		if b.places[i] == 0 && !b.claimed[b.left+i+1] {
			b.places[i], b.claimed[b.left+i+1] = b.left+i+1, true
		}
	}
}

// cutAside moves the table that stands beside the block's to a block of its own,
// since either can be sorted alone, and returns that with its stored rows.
func (b *block) cutAside(rows []grid.Row) (*block, []grid.Row) {
	at := b.aside.column
	other := &block{Comparison: b.Comparison, columns: b.columns[at:], varies: b.varies[at:], left: at}
	b.columns, b.varies = b.columns[:at], b.varies[:at]
	for i := range b.pairs {
		if p := &b.pairs[i]; len(p.Cells) > at {
			right := *p
			p.Cells, right.Cells = p.Cells[:at], p.Cells[at:]
			other.pairs = append(other.pairs, right)
		}
	}
	return other, columnsOf(rows, func(column int) bool { return column > at })
}

// columnsOf returns the rows that have cells in the wanted columns, with only those.
func columnsOf(rows []grid.Row, wanted func(column int) bool) (part []grid.Row) {
	for _, row := range rows {
		row.Entries = slices.DeleteFunc(slices.Clone(row.Entries), func(e grid.Entry) bool { return !wanted(e.Column) })
		if len(row.Entries) > 0 {
			part = append(part, row)
		}
	}
	return part
}
