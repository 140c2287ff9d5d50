package sheets

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/cell"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/table"
)

// A tradeReader resolves rows of Trades against the other sheets.
type tradeReader struct {
	opts      ReadOptions
	trades    *table.Table
	settings  *table.Settings
	models    *modelSheet
	curves    *curveSheet
	dividends *dividendSheet
	exercise  exerciseDates

	// These four are read on their own, since other columns depend on them
	// or a bad row needs them too.
	id, model, methods, valuationDate *column.Column

	others []*column.Column
}

func readTrades(book *Book, sheets inputSheets, opts ReadOptions) error {
	r, err := newTradeReader(sheets, opts)
	if err != nil {
		return err
	}
	for _, header := range r.trades.Extras {
		book.ExtraHeaders = append(book.ExtraHeaders, header.String())
	}
	book.Trades = make([]Trade, len(r.trades.Records))
	for i, record := range r.trades.Records {
		book.Trades[i] = r.trade(record)
	}
	book.ValuationDate = r.bookDate(book.Trades)
	notes := r.readCalibrations(book, sheets[column.Quotes])
	if len(book.Trades)+len(book.calibrations) == 0 {
		return errors.New("there are no trades: put one on each row under the headers of Trades")
	}
	book.curves, book.curveFiles, book.curveFacts = r.curves.used, r.curves.files.read, r.curves.files.facts
	book.notes = slices.Concat(r.trades.Notes, r.models.Notes, r.curves.notes, r.settings.Notes, r.dividends.allNotes(), r.exercise.notes(), notes)
	book.schedules = r.dividends.used
	return book.leaveOutHigherLevels()
}

func newTradeReader(sheets inputSheets, opts ReadOptions) (*tradeReader, error) {
	opts.Today = cell.Day(opts.Today)
	r := &tradeReader{
		opts: opts, curves: newCurveSheet(sheets[column.Curves], opts),
		dividends: newDividendSheet(sheets[column.Dividends]),
		id:        tradeColumn("id"), model: tradeColumn("model"),
		methods: tradeColumn("methods"), valuationDate: tradeColumn("valuation_date"),
	}
	r.others = slices.DeleteFunc(column.All(), func(c *column.Column) bool {
		return !c.StandsOn(column.Trades) || slices.Contains([]string{"id", "model", "methods", "valuation_date"}, c.Name)
	})
	// A later version comes first, as the likely cause of any other fault.
	version := tradeColumn("template_version")
	var errSettings, errTrades, errModels error
	r.settings, errSettings = table.NewSettings(sheets[column.Settings])
	r.trades, errTrades = table.New(sheets[column.Trades], column.Trades)
	r.models, errModels = newModelSheet(sheets[column.Models])
	if err := cmp.Or(checkVersion(r.settings.Field(version)), errSettings, errTrades, errModels); err != nil {
		return nil, err
	}
	for _, record := range slices.Concat(r.trades.Records, r.models.Records) {
		if err := checkVersion(record.Field(version)); err != nil {
			return nil, err
		}
	}
	if len(r.trades.Records) == 0 {
		return r, nil
	}
	return r, r.trades.Require("type", "strike", "maturity")
}

func tradeColumn(name string) *column.Column { return column.Find(column.Trades, name) }

func checkVersion(f table.Field) error {
	version, err := f.Read(time.Time{})
	if version.Number > column.TemplateVersion {
		return f.Errorf("must be at most %d: this file needs a newer hhwdesk", column.TemplateVersion)
	}
	return err
}

// bookDate returns the valuation date that all trades share, or else the one
// that they have unless they state their own.
func (r *tradeReader) bookDate(trades []Trade) time.Time {
	if len(trades) > 0 && !slices.ContainsFunc(trades, func(t Trade) bool { return !t.valuationDate.Equal(trades[0].valuationDate) }) {
		return trades[0].valuationDate
	}
	stated, _ := r.settings.Field(r.valuationDate).Read(time.Time{}) // The trades that use it carry the error.
	return cmp.Or(stated.Date, r.opts.Today)
}

// A tradeRow is a trade's cells, in their order of precedence.
type tradeRow struct {
	trade    table.Record
	model    *table.Record // Nil if the trade has none.
	settings *table.Settings
}

// field returns the first filled cell for a column, or else the place for one.
func (r tradeRow) field(c *column.Column) table.Field {
	best := r.trade.Field(c)
	if !best.Cell.IsEmpty() || c.Home == column.Trades {
		return best
	}
	if r.model != nil {
		if f := r.model.Field(c); !f.Cell.IsEmpty() {
			return f
		} else if f.HasHeader() || (!best.HasHeader() && c.Home == column.Models) {
			best = f
		}
	}
	if f := r.settings.Field(c); !f.Cell.IsEmpty() {
		return f
	}
	return best
}

func (r *tradeReader) trade(record table.Record) Trade {
	t := Trade{row: record.Row(), Model: new(pricer.Model), Methods: r.opts.Methods}
	for _, header := range r.trades.Extras {
		t.Extra = append(t.Extra, record.Extra(header).String())
	}
	id := record.Field(r.id)
	t.ID = cmp.Or(id.Cell.String(), strconv.Itoa(t.row))
	_, errID := id.Read(time.Time{})

	row := tradeRow{trade: record, settings: r.settings}
	var errModel error
	t.ModelName, row.model, errModel = r.models.find(row, r.model)
	errMethods := r.readMethods(&t, row)
	date, errDate := row.field(r.valuationDate).Read(time.Time{})
	t.valuationDate = cmp.Or(date.Date, r.opts.Today)

	if t.Err = cmp.Or(record.CheckShape(), errID, errModel, errMethods, errDate); t.Err == nil {
		t.Err = r.readOthers(&t, row)
	}
	if t.Err != nil {
		t.Model = nil
	}
	return t
}

// readMethods falls back on the default, so that a bad row still gets results.
func (r *tradeReader) readMethods(t *Trade, row tradeRow) error {
	if len(t.Methods) > 0 {
		return nil
	}
	methods, err := row.field(r.methods).Read(time.Time{})
	if err != nil {
		methods, _ = table.Field{Column: r.methods}.Read(time.Time{})
	}
	t.Methods = asMethods(methods.List)
	return err
}

// maxFaults is how many bad cells one row's message lists.
const maxFaults = 3

func (r *tradeReader) readFields(t *Trade, row tradeRow, columns []*column.Column) (faults error) {
	count := 0
	for _, c := range columns {
		err := r.readField(t, row.field(c))
		if err == nil {
			continue
		}
		if faults != nil {
			err = fmt.Errorf("%w; %w", faults, err)
		}
		if faults, count = err, count+1; count == maxFaults {
			break
		}
	}
	return faults
}

func (r *tradeReader) readOthers(t *Trade, row tradeRow) error {
	if err := r.readFields(t, row, r.others); err != nil {
		return err
	}
	if err := r.exercise.settle(&t.Contract, row.field(exerciseDatesColumn)); err != nil {
		return err
	}
	if err := pricer.CheckContract(t.Contract); err != nil {
		return row.locate(err)
	}
	t.Warning = strings.Trim(r.curves.doubt(t)+"; "+t.schedule.doubt(t), "; ")
	return r.models.share(t, row)
}

func (r *tradeReader) readField(t *Trade, f table.Field) (err error) {
	value, err := f.Read(t.valuationDate)
	switch {
	case err != nil:
	case f.Column.Name == "rate":
		t.rateCurve, t.Model.Rate, err = r.curves.resolve(f, value, t.valuationDate)
	case f.Column.Name == "dividend":
		t.dividendCurve, t.Model.Dividend, err = r.curves.resolve(f, value, t.valuationDate)
	case f.Column.Name == "cash_dividends":
		if t.schedule, err = r.dividends.resolve(f, t.valuationDate); t.schedule != nil {
			t.Model.CashDividends = t.schedule.coming
		}
	default:
		t.set(f.Column, value)
	}
	return err
}

// locate puts cells to the columns that the pricer found at fault.
func (r tradeRow) locate(err error) error {
	input, ok := errors.AsType[*pricer.InputError](err)
	if !ok {
		return err
	}
	first := r.field(tradeColumn(input.Fields[0]))
	if len(input.Fields) == 1 {
		return first.Errorf("%s", input.Want)
	}
	held := make([]string, len(input.Fields))
	for i, name := range input.Fields {
		f := r.field(tradeColumn(name))
		held[i] = fmt.Sprintf("%s is %s", name, f.Cell.Describe())
		if i > 0 {
			held[i] += fmt.Sprintf(" (%s)", f.Place())
		}
	}
	return fmt.Errorf("%s: %s, which %s", first.Place(), column.List(held, "and"), input.Want)
}
