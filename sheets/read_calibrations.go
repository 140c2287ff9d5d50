package sheets

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/grid"
	"hhwdesk/sheets/internal/table"
)

// A calibration is one model's fit to its quotes.
type calibration struct {
	start   Trade       // The model as it was typed, with its name, date and parameters to fit.
	asked   table.Field // The cell of calibrate.
	row     tradeRow    // The model's cells.
	label   string      // The model's name, and its row if another fit has that name.
	quotes  []quote
	fit     pricer.Fit
	warning string // Why the fit needs a second look, if it does.
	err     error  // Why there is no fit.

	volRounding float64 // See record.settle.
}

// A fitKey is the same for two rows only if they ask for the same fit.
type fitKey struct {
	model         *pricer.Model // Shared only by models with the same calibrate.
	name          string
	valuationDate time.Time
	toleranceBP   float64
}

func (t *Trade) fitKey() fitKey {
	return fitKey{t.Model, column.Key(t.ModelName), t.valuationDate, t.Settings.ToleranceBP}
}

// readCalibrations finds the models to fit, and gives them their quotes. The book
// still has a trade for each record.
func (r *tradeReader) readCalibrations(book *Book, quotes *grid.Grid) (notes []string) {
	ofModel, byKey := map[*table.Record]*calibration{}, map[fitKey]*calibration{}
	for i := range r.models.Records {
		if c := r.modelCalibration(&r.models.Records[i], book.ValuationDate); c != nil {
			book.calibrations = append(book.calibrations, c)
			if ofModel[c.row.model] = c; c.err == nil {
				byKey[c.start.fitKey()] = c
			}
		}
	}
	completed := map[*calibration]bool{}
	calibrate := tradeColumn("calibrate")
	for i := range book.Trades {
		t := &book.Trades[i]
		if t.Err != nil || t.calibrate == nil || t.isAboveLevel() {
			continue
		}
		row := tradeRow{trade: r.trades.Records[i], settings: r.settings}
		_, row.model, _ = r.models.find(row, r.model) // It was found before.
		named := ofModel[row.model]
		if named != nil && !r.models.isSelfContained(named.row) {
			completed[named] = true // Part of the model stands on Trades, so the trade's row is fitted.
		} else if named != nil && row.trade.Field(calibrate).Cell.IsEmpty() {
			overridden := func(name string) bool { return !row.trade.Field(tradeColumn(name)).Cell.IsEmpty() }
			if t.calibrate = slices.DeleteFunc(t.calibrate, overridden); len(t.calibrate) > 0 {
				t.calibration = named
			}
			continue
		}
		if byKey[t.fitKey()] == nil {
			byKey[t.fitKey()] = &calibration{start: *t, asked: row.field(calibrate), row: row}
			book.calibrations = append(book.calibrations, byKey[t.fitKey()])
		}
		t.calibration = byKey[t.fitKey()]
	}
	book.calibrations = slices.DeleteFunc(book.calibrations, func(c *calibration) bool { return completed[c] })
	labelCalibrations(book.calibrations)
	return r.readQuotes(book, quotes)
}

// modelCalibration reads a row of Models on its own. It is nil unless the row,
// or Settings, asks for a fit.
func (r *tradeReader) modelCalibration(record *table.Record, bookDate time.Time) *calibration {
	row := tradeRow{trade: *record, model: record, settings: r.settings}
	c := &calibration{row: row, asked: row.field(tradeColumn("calibrate"))}
	t := &c.start
	t.ModelName, t.Model = record.Field(r.models.name).Cell.String(), new(pricer.Model)
	if c.err = r.readField(t, c.asked); c.err != nil {
		return c
	}
	if t.calibrate == nil {
		return nil
	}
	date, err := row.field(r.valuationDate).Read(time.Time{})
	t.valuationDate = cmp.Or(date.Date, bookDate)
	if c.err = err; c.err == nil {
		c.err = r.readFields(t, row, append(slices.Clip(r.models.parameters), tradeColumn("tolerance_bp")))
	}
	if c.err == nil {
		c.err = r.models.share(t, row)
	}
	return c
}

func labelCalibrations(all []*calibration) {
	taken := map[string]bool{}
	for _, c := range all {
		key := column.Key(c.start.ModelName)
		if c.label = c.start.ModelName; taken[key] {
			c.label = fmt.Sprintf("%s (%s)", cmp.Or(c.label, "model"), c.row.trade.Field(c.asked.Column).Place())
		}
		taken[key] = true
	}
}

func (r *tradeReader) readQuotes(book *Book, g *grid.Grid) (notes []string) {
	if len(book.calibrations) == 0 {
		if g != nil && len(g.Rows) > 1 {
			return []string{g.Name + " was not read, since no model has parameters in calibrate."}
		}
		return nil
	}
	var calibrated []string
	seen := map[string]bool{}
	for _, c := range book.calibrations {
		if key := column.Key(c.start.ModelName); !seen[key] {
			seen[key], calibrated = true, append(calibrated, c.start.ModelName)
		}
	}
	models := slices.Clone(r.models.names)
	if len(r.models.Records) == 0 { // Then the trades' labels are the names.
		for i := range book.Trades {
			models = append(models, book.Trades[i].ModelName)
		}
	}
	sheet := newQuoteSheet(g, slices.DeleteFunc(models, func(name string) bool { return name == "" }), calibrated)
	book.strayQuotes = sheet.strays
	room := grid.MaxRows // Many fits may share the same quotes.
	for _, c := range book.calibrations {
		records := sheet.byModel[column.Key(c.start.ModelName)]
		switch c.err = cmp.Or(c.err, sheet.err, c.checkStart()); {
		case c.err != nil:
		case !book.source.workbook:
			c.err = c.asked.Errorf("needs a Quotes sheet, which a CSV cannot have: use a workbook, or empty it")
		case len(records) == 0:
			c.err = c.asked.Errorf("needs rows on Quotes for this model, and there are none")
		case len(records) > room:
			c.err = c.asked.Errorf("would take the book's fits past %d quotes in all: calibrate on Models, or split the book", grid.MaxRows)
		default:
			room -= len(records)
			for _, record := range records {
				c.quotes = append(c.quotes, sheet.read(record, c.start.Model, c.start.valuationDate))
			}
		}
	}
	return sheet.notes
}

// checkStart refuses to fit a volatility whose mean reversion was left empty only
// because that volatility starts at 0.
func (c *calibration) checkStart() error {
	if f := c.row.field(tradeColumn("kappa_r")); f.Cell.IsEmpty() && slices.Contains(c.start.calibrate, "sigma_r") {
		return f.Errorf("must be %s, since sigma_r is calibrated", f.Column.Accepts())
	}
	return nil
}
