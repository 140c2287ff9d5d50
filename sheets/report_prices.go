package sheets

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/layout"
)

const strictNote = "The input is Strict Open XML, which cannot be copied safely, so this new workbook holds only its values. " +
	"Save it as an ordinary Excel Workbook to get a full copy."

func (r *Report) pricesSheet(positions []*position) layout.Sheet {
	fields := r.priceFields(positions)
	table := layout.Tabulate("", fields, slices.Values(positions), func(p *position) layout.Tone { return toneOf(p.status) })
	book := summarise(positions)
	addTotals(&table, positions)
	notes := []layout.Note{book.headline(), {Tone: layout.Muted, Text: fmt.Sprintf(
		"%s, valued on %s under Heston-Hull-White. Prices are per option; ± is an estimated bound on the error, or a simulation's 95%% half-width.",
		r.Book.source.name, r.Book.ValuationDate.Format(time.DateOnly))}}
	if note := greeksNote(table.Columns); note != "" {
		notes = append(notes, layout.Note{Text: note, Tone: layout.Muted})
	}
	if note := r.Book.leftOutNote(); note != "" {
		notes = append(notes, layout.Note{Text: note, Tone: layout.Caution})
	}
	notes = append(notes, r.Book.calibrationNotes()...)
	if r.Book.source.strict {
		notes = append(notes, layout.Note{Text: strictNote, Tone: layout.Caution})
	}
	return layout.Sheet{Name: "Prices", Title: "Prices", Notes: notes, Tables: []layout.Table{table}}
}

const valueHeader = "position value"

func (r *Report) priceFields(positions []*position) []layout.Field[*position] {
	field := layout.NewField[*position]
	term := func(header string, format layout.Format, value func(*position) layout.Cell) layout.Field[*position] {
		return field(header, format, ifUnderstood(value))
	}
	fields := slices.Concat(
		[]layout.Field[*position]{idField()},
		layout.Filled(slices.Values(positions), term("model", layout.Words, func(p *position) layout.Cell { return layout.Text(p.ModelName) })),
		[]layout.Field[*position]{
			term("option", layout.Words, func(p *position) layout.Cell { return layout.Text(optionName(&p.Contract)) }),
			term("strike", layout.General, func(p *position) layout.Cell { return layout.Number(p.Contract.Strike) }),
			term("years", layout.Fixed3, func(p *position) layout.Cell { return layout.Number(p.Contract.Maturity) }),
			term("quantity", quantityFormat(positions), func(p *position) layout.Cell { return layout.Number(p.Quantity) }),
		},
		group(
			field(valueHeader, layout.Fixed2, func(p *position) layout.Cell { return p.priceCell(p.value, p.Quantity) }),
			field("valued by", layout.Words, func(p *position) layout.Cell { return layout.Text(p.valuedBy) }),
			field("methods agree", layout.Words, func(p *position) layout.Cell { return layout.Text(p.agree) }),
		),
		group(greekFields(positions)...),
	)
	for _, m := range r.methods() {
		fields = append(fields, group(
			methodField(m, "price", "price", priceFormat(positions)),
			methodField(m, "error_estimate", "±", priceFormat(positions)),
			methodField(m, "implied_vol", "implied vol", layout.Percent),
			methodField(m, "seconds", "seconds", layout.Fixed3),
		)...)
	}
	return append(fields, group(
		field("status", layout.Words, func(p *position) layout.Cell { return layout.Text(p.status) }),
		field("message", layout.Prose, func(p *position) layout.Cell { return layout.Text(p.message) }),
	)...)
}

func idField() layout.Field[*position] {
	return layout.NewField("id", layout.Words, func(p *position) layout.Cell { return layout.Text(p.ID) })
}

// ifUnderstood leaves a cell empty for a row that could not be read.
func ifUnderstood(value func(*position) layout.Cell) func(*position) layout.Cell {
	return func(p *position) layout.Cell {
		if p.Err != nil {
			return layout.Cell{}
		}
		return value(p)
	}
}

// group sets fields apart from those to their left.
func group(fields ...layout.Field[*position]) []layout.Field[*position] {
	if len(fields) > 0 {
		fields[0].Divider = true
	}
	return fields
}

// methodField shows one method's figure from the named column of Results.
func methodField(method pricer.Method, name, label string, format layout.Format) layout.Field[*position] {
	all := resultFields()
	figure := all[fieldNamed(all, name)].Value
	return layout.NewField(string(method)+" "+label, format, func(p *position) layout.Cell {
		if o, ok := p.by(method); ok && o.HasPrice() {
			return figure(o)
		}
		return layout.Cell{}
	})
}

// priceFormat shows a tenth of a basis point of the smallest spot, as of a currency pair.
func priceFormat(positions []*position) layout.Format {
	if slices.ContainsFunc(positions, func(p *position) bool { return p.Err == nil && p.Model.Spot < 10 }) {
		return layout.Fixed6
	}
	return layout.Fixed4
}

func quantityFormat(positions []*position) layout.Format {
	if slices.ContainsFunc(positions, func(p *position) bool { return p.Err == nil && p.Quantity != float64(int64(p.Quantity)) }) {
		return layout.General
	}
	return layout.Count
}

func optionName(c *pricer.Contract) string {
	name := string(c.Exercise) + " " + string(c.Type)
	if c.BarrierType != pricer.NoBarrier {
		name += fmt.Sprintf(", %s at %g", c.BarrierType, c.Barrier)
	}
	return name
}

// A summary counts a book's trades, and adds up those that have a value.
type summary struct {
	value                            float64
	trades, failed, warned, disputed int
}

func summarise(positions []*position) summary {
	s := summary{trades: len(positions)}
	for _, p := range positions {
		if p.status == pricer.Failed {
			s.failed++
			continue
		}
		s.value += p.value
		if p.status == pricer.Warning {
			s.warned++
		}
		if p.agree == disagreed {
			s.disputed++
		}
	}
	return s
}

func (s summary) headline() layout.Note {
	say := message.NewPrinter(language.English).Sprintf
	note := layout.Note{Text: say("Book value %.2f", s.value)}
	facts := []string{say("Trades priced: %d of %d", s.trades-s.failed, s.trades)}
	if s.warned > 0 {
		note.Tone, facts = layout.Caution, append(facts, say("With a warning: %d", s.warned))
	}
	if s.disputed > 0 {
		facts = append(facts, say("Methods disagree: %d", s.disputed))
	}
	if s.failed > 0 {
		note = layout.Note{Text: note.Text + " (partial)", Tone: layout.Alarm}
	}
	if s.failed == s.trades {
		note.Text = "No book value"
	}
	note.Text += "   ·   " + strings.Join(facts, "   ·   ")
	return note
}
