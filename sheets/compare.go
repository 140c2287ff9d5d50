package sheets

import (
	"cmp"
	"slices"
	"strings"

	"hhwdesk/sheets/internal/column"
)

// A crossTable is the trades that name one compare_table, each in the cell that
// its compare_row and compare_column name.
type crossTable struct {
	title   string
	columns []string
	lines   []*crossLine
	byLabel map[string]*crossLine
}

// A crossLine is one row of a crossTable.
type crossLine struct {
	label string
	cells map[string]*position // By column. A trade that was left out has no results.
}

// maxCrossColumns bounds a table's width. Further columns start another table.
const maxCrossColumns = 20

// crossTables keeps tables, lines and columns in order of first use.
func (r *Report) crossTables(positions []*position) []*crossTable {
	tableAt, rowAt, columnAt := r.Book.extraAt("compare_table"), r.Book.extraAt("compare_row"), r.Book.extraAt("compare_column")
	if tableAt < 0 {
		return nil
	}
	all := slices.Clone(positions)
	for i := range r.Book.leftOut {
		all = append(all, &position{Trade: &r.Book.leftOut[i]})
	}
	slices.SortStableFunc(all, func(a, b *position) int { return a.row - b.row })

	var tables []*crossTable
	byTitle := map[string]*crossTable{}
	for _, p := range all {
		title, name := p.extra(tableAt), p.extra(columnAt)
		if title == "" {
			continue
		}
		t := byTitle[title]
		if t == nil || (len(t.columns) == maxCrossColumns && !slices.Contains(t.columns, name)) {
			t = &crossTable{title: title, byLabel: map[string]*crossLine{}}
			tables, byTitle[title] = append(tables, t), t
		}
		t.place(cmp.Or(p.extra(rowAt), p.ID), name, p)
	}
	return tables
}

// place starts another line with the same label if the cell is taken.
func (t *crossTable) place(label, name string, p *position) {
	if !slices.Contains(t.columns, name) {
		t.columns = append(t.columns, name)
	}
	line := t.byLabel[label]
	if line == nil || line.cells[name] != nil {
		line = &crossLine{label: label, cells: map[string]*position{}}
		t.lines, t.byLabel[label] = append(t.lines, line), line
	}
	line.cells[name] = p
}

// A reference is a pass-through column that holds someone else's value of a
// figure: broker_price is the price, by the source "broker".
type reference struct {
	source string
	at     int // Among the pass-through columns.
}

func (b *Book) references(figure string) []reference {
	var found []reference
	for at, header := range b.ExtraHeaders {
		if source, ok := strings.CutSuffix(column.Key(header), "_"+figure); ok {
			found = append(found, reference{source, at})
		}
	}
	return found
}

// on returns a value that the reference has on a line, if any, and whether all the
// line's trades have that value.
func (ref reference) on(line *crossLine) (value string, shared bool) {
	first := true
	for _, p := range line.cells {
		if !first && p.extra(ref.at) != value {
			return cmp.Or(value, p.extra(ref.at)), false
		}
		value, first = p.extra(ref.at), false
	}
	return value, true
}

// extraAt returns the index of a pass-through column, or -1.
func (b *Book) extraAt(name string) int {
	return slices.IndexFunc(b.ExtraHeaders, func(header string) bool { return column.Key(header) == name })
}

func (t *Trade) extra(at int) string {
	if at < 0 || at >= len(t.Extra) {
		return ""
	}
	return t.Extra[at]
}
