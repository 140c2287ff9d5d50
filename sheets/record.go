package sheets

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/grid"
	"hhwdesk/sheets/internal/layout"
)

// Two tables of Audit hold what a pricing took from outside the input sheets'
// cells. They are plain text, which every program saves as it is.
const (
	runTitle, exactTitle = "Run", "Exact values"
	recordFormat         = "1"
)

// The items of Run that are read back.
const (
	programItem = "program"
	formatItem  = "audit format"
	inputItem   = "input"
	sourceItem  = "input sheets"
	dateItem    = "valuation_date"
	methodsItem = "--methods"
)

// The values of sourceItem, which is left out for a full copy.
const fromCSV, fromStrict = "values of a CSV", "values of Strict Open XML"

// The items of Exact values.
const (
	cellsItem        = "cells"
	fittedItem       = "fitted value"
	curveFileItem    = "curve file"
	curveDayItem     = "curve day"
	curveDoubtItem   = "curve doubt"
	curvePointItem   = "curve point"
	curveFaultItem   = "curve fault"
	curveMissingItem = "curve missing"
)

// A fact is a row of Run, which has no subject or date, or of Exact values.
type fact struct{ item, subject, date, value string }

// A record is those two tables, as a priced workbook holds them.
type record struct {
	run, exact []fact
	restored   int // Formulas that were given their recorded values.
}

func (r *record) stated(item string) string {
	if i := slices.IndexFunc(r.run, func(f fact) bool { return f.item == item }); i >= 0 {
		return r.run[i].value
	}
	return ""
}

// readRecord takes each table from under its title and header, up to the next
// title, which is the only kind of row with one cell.
func readRecord(audit *grid.Grid) *record {
	under := func(title string, parse func(at func(column int) string) fact) (facts []fact) {
		top := slices.IndexFunc(audit.Rows, func(row grid.Row) bool { return len(row.Entries) == 1 && row.At(1).Text == title })
		header := top + 1 + slices.IndexFunc(audit.Rows[top+1:], func(row grid.Row) bool { return len(row.Entries) > 1 })
		for i := header + 1; top >= 0 && header > top && i < len(audit.Rows); i++ {
			row := &audit.Rows[i]
			if len(row.Entries) == 1 && row.Number > audit.Rows[i-1].Number+1 {
				break
			}
			facts = append(facts, parse(func(column int) string { return row.At(column).String() }))
		}
		return facts
	}
	return &record{
		run:   under(runTitle, func(at func(int) string) fact { return fact{item: at(1), value: at(2)} }),
		exact: under(exactTitle, func(at func(int) string) fact { return fact{at(1), at(2), at(3), at(4)} }),
	}
}

// factsTable lets the last column run on to the right, so that it does not widen the other tables.
func factsTable(title string, facts []fact, headers ...string) layout.Table {
	var fields []layout.Field[fact]
	for _, header := range headers {
		f := layout.NewField(header, layout.Words, func(f fact) layout.Cell {
			return layout.Text(map[string]string{"item": f.item, "of": f.subject, dateItem: f.date, "value": f.value}[header])
		})
		if header == "value" {
			f.Width = 1
		}
		fields = append(fields, f)
	}
	return layout.Tabulate(title, fields, slices.Values(facts), nil)
}

func (r *Report) runTable() layout.Table {
	book, day := r.Book, r.Book.ValuationDate.Format(time.DateOnly)
	if book.record != nil { // Of all these, only the date can be told from the input sheets.
		facts := slices.Clone(book.record.run)
		facts[slices.IndexFunc(facts, func(f fact) bool { return f.item == dateItem })].value = day
		return factsTable(runTitle, facts, "item", "value")
	}
	var facts []fact
	add := func(item, value string) {
		if value != "" {
			facts = append(facts, fact{item: item, value: value})
		}
	}
	add(programItem, "hhwdesk "+r.Version)
	add(inputItem, book.source.name)
	add("input SHA-256", fmt.Sprintf("%x", sha256.Sum256(book.source.data)))
	if book.source.strict {
		add(sourceItem, fromStrict)
	} else if !book.source.workbook {
		add(sourceItem, fromCSV)
	}
	add("priced at", r.Time.Format(time.RFC3339))
	add(dateItem, day)
	add(methodsItem, strings.Trim(fmt.Sprint(book.methods), "[]"))
	for _, file := range book.curveFiles {
		add(curveFileItem, file.Path)
		add("curve file SHA-256", fmt.Sprintf("%x", sha256.Sum256(file.Data)))
	}
	for _, note := range book.notes {
		add("note", note)
	}
	add(formatItem, recordFormat)
	return factsTable(runTitle, facts, "item", "value")
}

// exactTables returns Exact values, or nothing if the input sheets say it all.
func (b *Book) exactTables() []layout.Table {
	facts := slices.Concat(b.curveFacts, b.fitFacts(), b.source.fragile)
	if b.record != nil {
		facts = b.record.exact
	}
	if len(facts) == 0 {
		return nil
	}
	table := factsTable(exactTitle, facts, "item", "of", dateItem, "value")
	table.Notes = []layout.Note{{Tone: layout.Muted, Text: "For hhwdesk verify: shared curves (years, and the log of the discount factor), fitted values, " +
		"and input cells that another program may round or recalculate."}}
	return []layout.Table{table}
}

func allDigits(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// curveFacts records what a name came to among the curve files.
func curveFacts(name string, valuationDate time.Time, c namedCurve, err error) (facts []fact) {
	add := func(item, value string) {
		if value != "" {
			facts = append(facts, fact{item, name, valuationDate.Format(time.DateOnly), value})
		}
	}
	if _, missing := errors.AsType[missingCurve](err); missing {
		add(curveMissingItem, err.Error())
		return facts
	} else if err != nil {
		add(curveFaultItem, err.Error())
		return facts
	}
	add(curveFileItem, c.source)
	if !c.asOf.IsZero() {
		add(curveDayItem, c.asOf.Format(time.DateOnly))
	}
	add(curveDoubtItem, c.doubt)
	for i, years := range c.curve.Times {
		add(curvePointItem, allDigits(years)+"  "+allDigits(c.curve.LogDiscounts[i]))
	}
	return facts
}

// curve is the inverse of curveFacts.
func (r *record) curve(name string, valuationDate time.Time) (namedCurve, error) {
	c, day := namedCurve{name: name, valuationDate: valuationDate}, valuationDate.Format(time.DateOnly)
	var points [][2]float64
	for _, f := range r.exact {
		if f.date != day || column.Key(f.subject) != column.Key(name) {
			continue
		}
		switch f.item {
		case curveMissingItem:
			return c, missingCurve(f.value)
		case curveFaultItem:
			return c, errors.New(f.value)
		case curveFileItem:
			c.source = f.value
		case curveDayItem:
			c.asOf, _ = time.Parse(time.DateOnly, f.value) // If it is none, Curves differs.
		case curveDoubtItem:
			c.doubt = f.value
		case curvePointItem:
			var point [2]float64
			if _, err := fmt.Sscan(f.value, &point[0], &point[1]); err != nil {
				return c, fmt.Errorf("a point of the curve %s in Audit is %q, must be two numbers", name, f.value)
			}
			points = append(points, point)
		}
	}
	if len(points) == 0 {
		return c, missingCurve("Audit holds no shared curve of that name for " + day)
	}
	slices.SortFunc(points, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	for _, point := range points { // The pricer checks them.
		c.curve.Times, c.curve.LogDiscounts = append(c.curve.Times, point[0]), append(c.curve.LogDiscounts, point[1])
	}
	return c, nil
}

// options returns those under which the workbook was read.
func (r *record) options() (opts ReadOptions, err error) {
	switch format := r.stated(formatItem); {
	case !strings.HasPrefix(r.stated(programItem), "hhwdesk") || format == "":
		return opts, errors.New("its Audit sheet does not say how it was priced")
	case format != recordFormat:
		return opts, fmt.Errorf("its %s is %s: it needs a newer hhwdesk", formatItem, format)
	}
	opts.record = r
	if opts.Today, err = time.Parse(time.DateOnly, r.stated(dateItem)); err != nil {
		return opts, fmt.Errorf("the %s in its Audit sheet is %q, must be a date", dateItem, r.stated(dateItem))
	}
	if methods := r.stated(methodsItem); methods != "" {
		opts.Methods, err = ParseMethods(methods)
	}
	return opts, err
}
