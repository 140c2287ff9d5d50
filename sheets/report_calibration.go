package sheets

import (
	"math"
	"slices"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/layout"
)

const volPoint = 0.01

func (b *Book) calibrationSheets() []layout.Sheet {
	if len(b.calibrations) == 0 {
		return nil
	}
	return []layout.Sheet{
		{Name: "Calibration", Tables: []layout.Table{b.calibrationTable()}},
		{Name: "Fit", Tables: []layout.Table{fitTable(b.fitRows())}},
	}
}

// fitErrors are in vol points, over the quotes that have weight.
type fitErrors struct {
	quotes       int
	rms, largest float64
}

func (c *calibration) errors() (e fitErrors) {
	for _, q := range c.quotes {
		if q.err == nil && q.Weight > 0 {
			e.quotes, e.largest = e.quotes+1, max(e.largest, math.Abs(q.modelVol-q.ImpliedVol)/volPoint)
		}
	}
	e.rms = math.Sqrt(c.fit.SquaredError / float64(e.quotes))
	return e
}

// A parameterRow is a row of Calibration. Each repeats the figures of its whole
// fit, so that the sheet is one plain table.
type parameterRow struct {
	*calibration
	pricer.FittedValue
	fitErrors
	message string
}

func (c *calibration) rows() (rows []parameterRow) {
	if c.err != nil {
		names := c.start.calibrate
		if len(names) == 0 { // They could not be read.
			names = []string{""}
		}
		for _, name := range names {
			rows = append(rows, parameterRow{calibration: c, FittedValue: pricer.FittedValue{Parameter: name}})
		}
		rows[0].message = c.err.Error()
		return rows
	}
	errors := c.errors()
	for i, v := range c.fit.Values {
		row := parameterRow{c, v, errors, ""}
		switch {
		case i == 0 && c.warning != "":
			row.message = c.warning
		case v.AtBound:
			row.message = v.Parameter + " is at a bound"
		case v.Undetermined:
			row.message = "the quotes do not determine " + v.Parameter
		}
		rows = append(rows, row)
	}
	return rows
}

func (b *Book) calibrationTable() layout.Table {
	var rows []parameterRow
	for _, c := range b.calibrations {
		rows = append(rows, c.rows()...)
	}
	field, number := layout.NewField[parameterRow], layout.Number
	ofFit := func(header string, format layout.Format, value func(parameterRow) layout.Cell) layout.Field[parameterRow] {
		return field(header, format, func(r parameterRow) layout.Cell {
			if r.err != nil {
				return layout.Cell{}
			}
			return value(r)
		})
	}
	method := ofFit("method", layout.Words, func(r parameterRow) layout.Cell { return layout.Text(r.fit.Method) })
	method.Divider = true
	return layout.Tabulate("", []layout.Field[parameterRow]{
		field("model", layout.Words, func(r parameterRow) layout.Cell { return layout.Text(r.label) }),
		field("parameter", layout.Words, func(r parameterRow) layout.Cell { return layout.Text(r.Parameter) }),
		ofFit("value", layout.Fixed6, func(r parameterRow) layout.Cell { return number(r.Value) }),
		ofFit("start", layout.Fixed6, func(r parameterRow) layout.Cell { return number(r.Start) }),
		ofFit("lower_bound", layout.Fixed6, func(r parameterRow) layout.Cell { return number(r.Lower) }),
		ofFit("upper_bound", layout.Fixed6, func(r parameterRow) layout.Cell { return number(r.Upper) }),
		field("status", layout.Words, func(r parameterRow) layout.Cell { return layout.Text(r.status()) }),
		method,
		ofFit("iterations", layout.Count, func(r parameterRow) layout.Cell { return number(float64(r.fit.Iterations)).Varying() }),
		ofFit("quotes", layout.Count, func(r parameterRow) layout.Cell { return layout.Positive(r.fitErrors.quotes) }),
		ofFit("rms_error", layout.Fixed4, func(r parameterRow) layout.Cell { return number(r.rms).Within(r.volSlack() / volPoint) }),
		ofFit("largest_error", layout.Fixed4, func(r parameterRow) layout.Cell { return number(r.largest).Within(r.volSlack() / volPoint) }),
		ofFit("squared_error", layout.Fixed4, func(r parameterRow) layout.Cell { return number(r.fit.SquaredError).Within(r.volSlack() / volPoint) }),
		field("message", layout.Prose, func(r parameterRow) layout.Cell { return layout.Text(r.message) }),
	}, slices.Values(rows), func(r parameterRow) layout.Tone { return toneOf(r.status()) })
}

// calibrationInputs gives Audit what each fit started from. Its table of models
// has the fitted values, with which the trades were priced.
func (b *Book) calibrationInputs() []layout.Table {
	var starts []*position
	for _, c := range b.calibrations {
		if c.err == nil {
			start := c.start
			start.ModelName = c.label
			starts = append(starts, &position{Trade: &start})
		}
	}
	if len(starts) == 0 {
		return nil
	}
	fields := fitFields()
	return []layout.Table{
		layout.Tabulate("Models before calibration", inputFields(append(column.Of(column.Models), tradeColumn("valuation_date"))), slices.Values(starts), nil),
		layout.Tabulate("Quotes", slices.Concat(fields[:fitModelVol], fields[fitWeight:fitStatus]), slices.Values(b.fitRows()), fitRow.tone),
	}
}

// calibrationNotes puts on Prices what might otherwise show on no trade.
func (b *Book) calibrationNotes() []layout.Note {
	switch s := b.FitSummary(); {
	case len(s.Faults) > 0:
		return []layout.Note{{Tone: layout.Alarm, Text: "Some quotes or calibrations have an error: see Calibration and Fit."}}
	case s.Warned > 0:
		return []layout.Note{{Tone: layout.Caution, Text: "A calibration has a warning: see Calibration."}}
	}
	return nil
}
