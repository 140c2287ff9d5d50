package sheets

import (
	"fmt"
	"math"
	"slices"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/layout"
)

// auditSheet has at most three rows for a trade, whatever its methods, so that
// the largest book fits on one sheet.
func (r *Report) auditSheet(positions []*position) layout.Sheet {
	models, modelNumber := modelsTable(positions)
	tables := []layout.Table{r.runTable(), models}
	if len(r.Book.curves) > 0 {
		tables = append(tables, r.Book.curvesTable())
	}
	tables = append(tables, r.Book.dividendTables()...)
	tables = append(tables, r.Book.scenarioTables()...)
	tables = append(tables, r.Book.calibrationInputs()...)
	return layout.Sheet{
		Name: "Audit", Title: "Audit",
		Notes:  []layout.Note{{Text: "Every input as it was understood, defaults included. Times are in years; rates are continuously compounded.", Tone: layout.Muted}},
		Tables: slices.Concat(tables, []layout.Table{tradesTable(positions, modelNumber), r.workingTable(positions)}, r.Book.exactTables()),
	}
}

// modelsTable lists each distinct model once. Names cannot tell them apart, since
// a trade may override its model's cells, so they are numbered.
func modelsTable(positions []*position) (table layout.Table, number layout.Field[*position]) {
	type identity struct {
		model                *pricer.Model
		name, rate, dividend string
	}
	identify := func(p *position) identity { return identity{p.Model, p.ModelName, p.rateCurve, p.dividendCurve} }
	numbers := map[identity]int{}
	var firstUsers []*position
	for _, p := range positions {
		if p.Err == nil && numbers[identify(p)] == 0 {
			firstUsers = append(firstUsers, p)
			numbers[identify(p)] = len(firstUsers)
		}
	}
	number = layout.NewField("model no.", layout.Words, ifUnderstood(func(p *position) layout.Cell { return layout.Positive(numbers[identify(p)]) }))
	fields := append([]layout.Field[*position]{number}, inputFields(column.Of(column.Models))...)
	return layout.Tabulate("Models", fields, slices.Values(firstUsers), nil), number
}

func (b *Book) curvesTable() layout.Table {
	type point struct {
		*namedCurve
		years, logDiscount float64
	}
	var points []point
	for _, c := range b.curves {
		for i, years := range c.curve.Times {
			points = append(points, point{c, years, c.curve.LogDiscounts[i]})
		}
	}
	field := layout.NewField[point]
	return layout.Tabulate("Curves", []layout.Field[point]{
		field("curve", layout.Words, func(p point) layout.Cell { return layout.Text(p.name) }),
		field("valuation_date", layout.Words, func(p point) layout.Cell { return cellOf(p.valuationDate) }),
		field("maturity", layout.Fixed4, func(p point) layout.Cell { return layout.Number(p.years) }),
		field("zero_rate", layout.Rate, func(p point) layout.Cell { return layout.Number(-p.logDiscount / p.years) }),
		field("discount_factor", layout.Fixed6, func(p point) layout.Cell { return layout.Number(math.Exp(p.logDiscount)) }),
		field("quoted on", layout.Words, func(p point) layout.Cell {
			if p.asOf.IsZero() {
				return layout.Cell{}
			}
			return cellOf(p.asOf)
		}),
		field("source", layout.Words, func(p point) layout.Cell { return layout.Text(p.source) }),
	}, slices.Values(points), nil)
}

func tradesTable(positions []*position, modelNumber layout.Field[*position]) layout.Table {
	terms := slices.DeleteFunc(column.Of(column.Trades), func(c *column.Column) bool { return c.Name == "id" || c.Name == "model" })
	row := layout.NewField("row", layout.Words, func(p *position) layout.Cell { return layout.Positive(p.row) })
	fields := slices.Concat([]layout.Field[*position]{idField(), row, modelNumber}, inputFields(terms), group(inputFields(column.Of(column.Settings))...))
	return layout.Tabulate("Trades and settings", fields, slices.Values(positions), unreadTone)
}

// workingTable gives what each price rests on, besides its inputs.
func (r *Report) workingTable(positions []*position) layout.Table {
	atMaturity := func(header string, figure func(pricer.Result) float64) layout.Field[*position] {
		return layout.NewField(header, layout.Fixed6, func(p *position) layout.Cell {
			if n := slices.IndexFunc(p.results, pricer.Result.HasPrice); n >= 0 {
				return layout.Number(figure(p.results[n]))
			}
			return layout.Cell{}
		})
	}
	fields := []layout.Field[*position]{
		idField(),
		atMaturity("forward", func(r pricer.Result) float64 { return r.Forward }),
		atMaturity("discount_factor", func(r pricer.Result) float64 { return r.Discount }),
	}
	for _, m := range r.methods() {
		var effort []layout.Field[*position]
		for _, name := range []string{"time_steps", "space_steps", "paths"} {
			effort = append(effort, methodField(m, name, name, layout.Count))
		}
		fields = append(fields, group(layout.Filled(slices.Values(positions), effort...)...)...)
	}
	return layout.Tabulate("Forwards, grids and paths", fields, slices.Values(positions), unreadTone)
}

func unreadTone(p *position) layout.Tone {
	if p.Err != nil {
		return layout.Alarm
	}
	return layout.Plain
}

// inputFields shows what the input columns came to for a trade.
func inputFields(columns []*column.Column) []layout.Field[*position] {
	fields := make([]layout.Field[*position], len(columns))
	for i, c := range columns {
		fields[i] = layout.NewField(c.Name, formatOf(c), ifUnderstood(func(p *position) layout.Cell { return cellOf(p.understood(c)) }))
	}
	return fields
}

func cellOf(value any) layout.Cell {
	switch v := value.(type) {
	case nil:
		return layout.Cell{}
	case float64:
		return layout.Number(v)
	case int:
		return layout.Number(float64(v))
	case uint64:
		return layout.Number(float64(v))
	case time.Time:
		return layout.Text(v.Format(time.DateOnly)) // As text, it means the same in a 1904 workbook.
	default:
		return layout.Text(fmt.Sprint(v))
	}
}
