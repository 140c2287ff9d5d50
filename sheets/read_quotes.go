package sheets

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/grid"
	"hhwdesk/sheets/internal/table"
)

// A quote is a row of Quotes. A figure that it lacks is NaN.
type quote struct {
	pricer.MarketQuote
	record   table.Record
	modelVol float64
	err      error // Why it is left out of the fit.
}

func quoteField(record table.Record, name string) table.Field {
	return record.Field(column.Find(column.Quotes, name))
}

func blankQuote(record table.Record) quote {
	nan := math.NaN()
	return quote{MarketQuote: pricer.MarketQuote{Maturity: nan, Strike: nan, ImpliedVol: nan, Weight: nan}, record: record, modelVol: nan}
}

// read keeps what it understood of a bad row, by which the trader knows it on Fit.
func (s *quoteSheet) read(record table.Record, model *pricer.Model, valuationDate time.Time) quote {
	q, price := blankQuote(record), math.NaN()
	read := func(name string, into *float64) error {
		f := quoteField(record, name)
		value, err := f.Read(valuationDate)
		if err == nil && (!f.Cell.IsEmpty() || f.Column.Default != "") {
			*into = value.Number
		}
		return err
	}
	kind, errKind := quoteField(record, "type").Read(valuationDate)
	q.err = cmp.Or(read("maturity", &q.Maturity), read("strike", &q.Strike), q.checkForm(), s.checkPlain(record),
		read("implied_vol", &q.ImpliedVol), read("price", &price), errKind, read("weight", &q.Weight))
	if q.err != nil {
		return q
	}
	if !math.IsNaN(price) {
		vol, err := pricer.QuotedVol(model, pricer.OptionType(kind.Text), q.Maturity, q.Strike, price)
		if q.err = q.locate(err); err != nil {
			return q
		}
		q.ImpliedVol = vol
	}
	q.err = q.locate(pricer.CheckQuote(model, q.MarketQuote))
	return q
}

// checkPlain refuses a quote that says it is not a plain European. Such columns
// are not read here, and passing over them would fit the wrong option.
func (s *quoteSheet) checkPlain(record table.Record) error {
	for _, header := range s.terms {
		if c := record.Extra(header); !slices.Contains([]string{"", "european", "none", "0"}, column.Key(c.String())) {
			return fmt.Errorf("%s: %s is %s, but a quote must be a European option without a barrier",
				s.grid.Place(record.Row(), header.Column), header.Text, c.Describe())
		}
	}
	return nil
}

// checkForm wants an implied vol, or else a price with its type.
func (q *quote) checkForm() error {
	vol, price, optionType := quoteField(q.record, "implied_vol"), quoteField(q.record, "price"), quoteField(q.record, "type")
	switch {
	case vol.Cell.IsEmpty() && price.Cell.IsEmpty() && vol.HasHeader():
		return vol.Errorf("must be filled unless price is")
	case vol.Cell.IsEmpty() && price.Cell.IsEmpty():
		return price.Errorf("must be filled unless implied_vol is")
	case !vol.Cell.IsEmpty() && !price.Cell.IsEmpty():
		return price.Errorf("must be empty, since implied_vol is filled (%s)", vol.Place())
	case !price.Cell.IsEmpty() && optionType.Cell.IsEmpty():
		return optionType.Errorf("must be call or put, since the quote is a price")
	}
	return nil
}

// locate puts a cell to the column that the pricer found at fault.
func (q *quote) locate(err error) error {
	if input, ok := errors.AsType[*pricer.InputError](err); ok && column.Find(column.Quotes, input.Fields[0]) != nil {
		return quoteField(q.record, input.Fields[0]).Errorf("%s", input.Want)
	}
	return err
}

// A quoteSheet is Quotes, sorted out by model.
type quoteSheet struct {
	err     error // A fault of the whole sheet.
	notes   []string
	grid    *grid.Grid
	terms   []grid.Entry              // Headers that describe an option, such as exercise.
	byModel map[string][]table.Record // By column.Key.
	strays  []quote                   // Those of no known model.
}

// newQuoteSheet takes the names of all models, and of those that are calibrated.
func newQuoteSheet(g *grid.Grid, models, calibrated []string) *quoteSheet {
	s := &quoteSheet{grid: g, byModel: map[string][]table.Record{}}
	rows, err := table.New(g, column.Quotes)
	if s.err = err; err != nil {
		return s
	}
	if s.err, s.notes = rows.Require("maturity", "strike"), rows.Notes; s.err != nil {
		return s
	}
	s.terms = slices.DeleteFunc(rows.Extras, func(header grid.Entry) bool {
		return !slices.Contains([]string{"exercise", "style", "barrier", "barrier_type"}, column.Key(header.Text))
	})
	isFitted := map[string]bool{}
	for i, name := range slices.Concat(models, calibrated) {
		isFitted[column.Key(name)] = i >= len(models)
	}
	var unused []string
	for _, record := range rows.Records {
		f := quoteField(record, "model")
		name, err := f.Read(time.Time{})
		if f.Cell.IsEmpty() && len(calibrated) == 1 {
			name.Text = calibrated[0]
		}
		key := column.Key(name.Text)
		switch fitted, known := isFitted[key]; {
		case err != nil || !known:
			stray := blankQuote(record)
			stray.err = cmp.Or(err, unknownModel(f, models, calibrated))
			s.strays = append(s.strays, stray)
			continue
		case !fitted && s.byModel[key] == nil:
			unused = append(unused, name.Text)
		}
		s.byModel[key] = append(s.byModel[key], record)
	}
	if len(unused) > 0 {
		s.notes = append(s.notes, fmt.Sprintf("The quotes of %s were not used, since calibrate is empty there.", listNames(unused)))
	}
	return s
}

func unknownModel(f table.Field, models, calibrated []string) error {
	if len(calibrated) == 1 && calibrated[0] == "" {
		return f.Errorf("must be empty, since the calibrated model has no name")
	}
	return f.Errorf("must name a model, and the calibrated ones are %s%s", listNames(calibrated), suggestName(f.Cell.String(), models))
}
