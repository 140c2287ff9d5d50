package sheets

import (
	"slices"
	"strings"
	"time"

	"hhwdesk/sheets/internal/cell"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/grid"
	"hhwdesk/sheets/internal/layout"
	"hhwdesk/sheets/internal/table"
)

// valueSheets returns the input sheets of a file that cannot be copied as it is.
// Each value keeps its address, so that messages still point at the right cells.
func (s *source) valueSheets() ([]layout.Sheet, error) {
	load := loadCSV
	if s.workbook {
		load = loadWorkbook
	}
	grids, err := load(s)
	if err != nil {
		return nil, err
	}
	if !s.workbook {
		if err := settleCSV(grids[column.Trades]); err != nil {
			return nil, err
		}
	}
	s.fragile = grids.fragileCells()
	var sheets []layout.Sheet
	for _, name := range column.Sheets {
		if g := grids[name]; g != nil && len(g.Rows) > 0 {
			values, err := valueTable(g, name)
			if err != nil {
				return nil, err
			}
			sheets = append(sheets, typedSheet(string(name), values))
		}
	}
	return sheets, nil
}

// settleCSV changes a CSV's cells so that they mean the same in a workbook, which
// knows nothing of the file's delimiter and decimal mark.
func settleCSV(g *grid.Grid) error {
	trades, err := table.New(g, column.Trades)
	if err != nil {
		return err
	}
	columns, next := column.All(), 0
	for _, record := range trades.Records {
		for g.Rows[next].Number != record.Row() {
			next++
		}
		row := &g.Rows[next]
		if record.CheckShape() != nil {
			collapse(row, record, trades.Extras)
			continue
		}
		for _, c := range columns {
			f := record.Field(c)
			if x, ok := typedNumber(f); ok {
				row.Entries[row.Index(f.Place().Column)].Cell = cell.Cell{Text: cell.Format(x), Kind: cell.Number}
			}
		}
	}
	return nil
}

// collapse puts a row whose fields may have shifted into its type cell, so that
// it stays an error. The cells that even a bad row's results show stay too.
func collapse(row *grid.Row, record table.Record, extras []grid.Entry) {
	shown := slices.Clone(extras)
	for _, name := range []string{"id", "methods", "valuation_date"} {
		if f := record.Field(tradeColumn(name)); f.HasHeader() {
			shown = append(shown, grid.Entry{Column: f.Place().Column})
		}
	}
	texts := make([]string, len(row.Entries))
	for i, e := range row.Entries {
		texts[i] = e.Text
	}
	whole := grid.Entry{Cell: cell.Cell{Text: strings.Join(texts, " | ") + " |"}, Column: record.Field(tradeColumn("type")).Place().Column}
	row.Entries = slices.DeleteFunc(row.Entries, func(e grid.Entry) bool {
		return !slices.ContainsFunc(shown, func(header grid.Entry) bool { return header.Column == e.Column })
	})
	row.Entries = slices.Insert(row.Entries, row.Index(whole.Column), whole)
}

// typedNumber returns the value of a field that was typed as a plain number.
func typedNumber(f table.Field) (float64, bool) {
	const plain = "0123456789.,+-eE"
	if kind := f.Column.Kind; f.Cell.IsEmpty() || kind == column.Text || kind == column.Date || strings.Trim(f.Cell.Text, plain) != "" {
		return 0, false
	}
	if _, err := f.Cell.Date(); err == nil {
		return 0, false
	}
	value, err := f.Read(time.Time{})
	return value.Number, err == nil && value.Text == ""
}

// valueTable takes row 1 for the header, whatever it holds.
func valueTable(g *grid.Grid, sheet column.Sheet) (layout.Table, error) {
	width := 0
	for _, row := range g.Rows {
		width = max(width, row.Entries[len(row.Entries)-1].Column)
	}
	if width > grid.MaxHeaders {
		return layout.Table{}, grid.TooLarge(grid.MaxHeaders, "columns")
	}
	columns, rows := make([]layout.Column, width), g.Rows
	if rows[0].Number == 1 {
		for _, e := range rows[0].Entries {
			columns[e.Column-1].Header = e.String()
			if c := column.Find(sheet, e.Text); c != nil {
				columns[e.Column-1].Format = formatOf(c)
			}
		}
		rows = rows[1:]
	}
	return layout.Table{Columns: columns, Rows: func(yield func(layout.Row) bool) {
		cells, number := make([]layout.Cell, width), 2
		for _, row := range rows {
			for ; number < row.Number; number++ {
				if !yield(layout.Row{}) {
					return
				}
			}
			clear(cells)
			for _, e := range row.Entries {
				cells[e.Column-1] = valueCell(e.Cell)
			}
			if number++; !yield(layout.Row{Cells: cells[:row.Entries[len(row.Entries)-1].Column]}) {
				return
			}
		}
	}}, nil
}

func valueCell(c cell.Cell) layout.Cell {
	if c.Kind == cell.Unsaved {
		return layout.Text(c.Describe()) // An empty cell would stand for the default.
	}
	if c.IsNumber() {
		if x, _, err := c.Number(cell.Point); err == nil {
			return layout.Number(x)
		}
	}
	return layout.Text(c.Text)
}
