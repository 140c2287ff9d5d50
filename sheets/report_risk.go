package sheets

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/layout"
)

// riskSheets lays the summary beside the table. It shares none of the table's
// headers and is never longer, so a program that reads whole rows still gets
// the table and nothing else.
func (r *Report) riskSheets() []layout.Sheet {
	var table layout.Table
	switch {
	case r.Book.ScenariosErr != nil:
		fault := layout.Row{Tone: layout.Alarm}
		fields := riskFields()
		for _, f := range fields {
			text := map[string]string{"status": string(pricer.Failed), "message": r.Book.ScenariosErr.Error()}[f.Header]
			table.Columns, fault.Cells = append(table.Columns, f.Column), append(fault.Cells, layout.Text(text))
		}
		table.Rows = slices.Values([]layout.Row{fault})
	case len(r.Risk) > 0:
		table = layout.Tabulate("", riskFields(), r.riskRows, func(row riskRow) layout.Tone { return toneOf(row.Status) })
		table = layout.Beside(table, r.riskSummary())
	default:
		return nil
	}
	return []layout.Sheet{{Name: "Risk", Tables: []layout.Table{table}}}
}

// riskFields are bound to by other programs.
func riskFields() []layout.Field[riskRow] {
	field := layout.NewField[riskRow]
	return []layout.Field[riskRow]{
		field("scenario", layout.Words, func(r riskRow) layout.Cell { return layout.Text(r.scenario.Name) }),
		field("id", layout.Words, func(r riskRow) layout.Cell { return layout.Text(r.base.trade.ID) }),
		field("price", layout.Fixed6, func(r riskRow) layout.Cell { return r.base.trade.priceCell(r.Price, 1) }),
		field("pnl", layout.Fixed2, func(r riskRow) layout.Cell { return r.base.trade.priceCell(r.pnl, 2*r.base.trade.Quantity) }),
		field("method", layout.Words, func(r riskRow) layout.Cell { return layout.Text(r.base.method) }),
		field("status", layout.Words, func(r riskRow) layout.Cell { return layout.Text(r.Status) }),
		field("error_estimate", layout.Fixed6, func(r riskRow) layout.Cell { return r.base.trade.greekCell(r.ErrorEstimate, 1, 1) }),
		field("message", layout.Prose, func(r riskRow) layout.Cell { return layout.Text(r.Message) }),
	}
}

func (r *Report) riskSummary() layout.Table {
	totals, field := r.ScenarioTotals(), layout.NewField[ScenarioTotal]
	worst, best := extremes(totals)
	within := r.Book.totalRounding()
	fields := slices.Concat([]layout.Field[ScenarioTotal]{
		field("summary", layout.Words, func(t ScenarioTotal) layout.Cell { return layout.Text(t.Name) }),
		field("book pnl", layout.Fixed2, func(t ScenarioTotal) layout.Cell { return layout.Number(t.PnL).Within(2 * within) }),
		field("book value", layout.Fixed2, func(t ScenarioTotal) layout.Cell { return layout.Number(t.After).Within(within) }),
		field("base value", layout.Fixed2, func(t ScenarioTotal) layout.Cell { return layout.Number(t.Before).Within(within) }),
		field("remark", layout.Words, func(t ScenarioTotal) layout.Cell {
			rank := map[*Scenario]string{worst: "worst", best: "best"}[t.Scenario]
			return layout.Text(strings.Trim(rank+"; "+t.Remark, "; "))
		}),
	}, shiftFields(layout.Percent, func(t ScenarioTotal) *Scenario { return t.Scenario }))
	table := layout.Tabulate("", fields, slices.Values(totals), ScenarioTotal.tone)
	title := "Profit and loss of the book"
	if slices.ContainsFunc(totals, func(t ScenarioTotal) bool { return t.missing > 0 }) {
		title += " (partial)"
	}
	if slices.ContainsFunc(totals, func(t ScenarioTotal) bool { return !math.IsNaN(t.PnL) }) {
		table.Charts = []layout.Chart{{Title: title, YTitle: "pnl", X: 0, Y: []int{1}, Bars: true}}
	}
	return table
}

// extremes returns the scenarios of the least and the greatest pnl, if they differ.
func extremes(totals []ScenarioTotal) (worst, best *Scenario) {
	valued := slices.DeleteFunc(slices.Clone(totals), func(t ScenarioTotal) bool { return math.IsNaN(t.PnL) })
	slices.SortStableFunc(valued, func(a, b ScenarioTotal) int { return cmp.Compare(a.PnL, b.PnL) })
	if len(valued) == 0 || valued[0].PnL == valued[len(valued)-1].PnL {
		return nil, nil
	}
	return valued[0].Scenario, valued[len(valued)-1].Scenario
}

func (t ScenarioTotal) tone() layout.Tone {
	switch {
	case t.missing > 0:
		return layout.Alarm
	case t.warned > 0:
		return layout.Caution
	}
	return layout.Plain
}

// shiftFields shows a scenario's shifts, unless its row could not be read.
func shiftFields[T any](format layout.Format, scenario func(T) *Scenario) []layout.Field[T] {
	fields := make([]layout.Field[T], len(shiftColumns))
	for i, c := range shiftColumns {
		fields[i] = layout.NewField(c.name, format, func(item T) layout.Cell {
			if s := scenario(item); s.Err == nil {
				return layout.Number(*c.of(&s.Shift))
			}
			return layout.Cell{}
		})
		if c.name == "days" {
			fields[i].Format = layout.General
		}
	}
	fields[0].Divider = true
	return fields
}

// scenarioTables gives Audit the scenarios as they were understood.
func (b *Book) scenarioTables() []layout.Table {
	if len(b.Scenarios) == 0 {
		return nil
	}
	fields := append([]layout.Field[Scenario]{
		layout.NewField("scenario", layout.Words, func(s Scenario) layout.Cell { return layout.Text(s.Name) }),
		layout.NewField("row", layout.Words, func(s Scenario) layout.Cell { return layout.Positive(s.record.Row()) }),
	}, shiftFields(layout.General, func(s Scenario) *Scenario { return &s })...)
	return []layout.Table{layout.Tabulate("Scenarios", fields, slices.Values(b.Scenarios), func(s Scenario) layout.Tone {
		if s.Err != nil {
			return layout.Alarm
		}
		return layout.Plain
	})}
}
