package sheets

import (
	"slices"

	"hhwdesk/sheets/internal/layout"
)

// dividendTables shows the schedules of Dividends that trades use, if any. Pairs
// typed in a cell stand with their model.
func (b *Book) dividendTables() []layout.Table {
	type row struct {
		*schedule
		dividend
	}
	var rows []row
	for _, s := range b.schedules {
		for _, d := range s.entries {
			if s.name != "" {
				rows = append(rows, row{s, d})
			}
		}
	}
	if len(rows) == 0 {
		return nil
	}
	field := layout.NewField[row]
	return []layout.Table{layout.Tabulate("Dividends", []layout.Field[row]{
		field("schedule", layout.Words, func(r row) layout.Cell { return layout.Text(r.name) }),
		field("valuation_date", layout.Words, func(r row) layout.Cell { return cellOf(r.valuationDate) }),
		field("years", layout.Fixed4, func(r row) layout.Cell { return layout.Number(r.Time) }),
		field("amount", layout.General, func(r row) layout.Cell { return layout.Number(r.Amount) }),
		field("counted", layout.Words, func(r row) layout.Cell {
			if r.isPast() {
				return layout.Text("no: past")
			}
			return layout.Text("yes")
		}),
		field("source", layout.Words, func(r row) layout.Cell { return layout.Text(r.field.Place().String()) }),
	}, slices.Values(rows), func(r row) layout.Tone {
		if r.isPast() {
			return layout.Muted
		}
		return layout.Plain
	})}
}
