package sheets

import (
	"errors"
	"math"
	"slices"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/layout"
	"hhwdesk/sheets/internal/xlsxfile"
)

// Workbook returns a copy of the input workbook with the output sheets added,
// in place of any earlier ones. For a CSV or Strict OOXML, it is a new workbook
// that holds the input's values.
func (r *Report) Workbook() ([]byte, error) {
	data, err := r.workbook()
	if err != nil {
		return nil, err
	}
	if err := xlsxfile.Check(data); err != nil {
		// Not wrapped: ErrDamaged says that the input is worth reading again.
		return nil, errors.New("it failed its own check: " + err.Error())
	}
	return data, nil
}

func (r *Report) outputSheets() []layout.Sheet {
	positions := r.positions()
	output := []layout.Sheet{r.pricesSheet(positions), r.resultsSheet(), r.auditSheet(positions)}
	if len(positions) == 0 { // The book is only a calibration.
		return append(r.Book.calibrationSheets(), output[1:]...)
	}
	return slices.Concat(output, r.Book.calibrationSheets(), r.riskSheets(), r.comparisonSheets(positions), r.studySheets())
}

func (r *Report) workbook() ([]byte, error) {
	if source := r.Book.source; source.workbook && !source.strict {
		return layout.Extend(source.data, sealed(r.outputSheets(), source.inputs, r.hash())...)
	}
	input, err := r.Book.source.valueSheets()
	if err != nil {
		return nil, err
	}
	return layout.New(append(input, r.outputSheets()...)...)
}

// CSV returns the Results table, in UTF-8 with a byte-order mark.
func (r *Report) CSV() []byte { return layout.CSV(r.resultsTable()) }

// An outcome is one trade priced by one method.
type outcome struct {
	trade  *Trade
	method pricer.Method
	pricer.Result
}

// outcomeOf returns a trade's outcome by its nth method. It is the last guard
// against showing a figure beside a failure, or ok beside no figure.
func outcomeOf(trade *Trade, results []pricer.Result, n int) outcome {
	o := outcome{trade, trade.Methods[n], results[n]}
	if o.HasPrice() && (math.IsNaN(o.value()) || math.IsInf(o.value(), 0)) {
		o.Status, o.Message = pricer.Failed, "the price, or the price times the quantity, is not a finite number"
	}
	if !o.HasPrice() {
		nan := math.NaN()
		o.Price, o.ErrorEstimate, o.ImpliedVol, o.Delta, o.Gamma = nan, nan, nan, nan, nan
		o.Theta, o.Vega, o.Rho = nan, nan, nan
	}
	return o
}

func (o outcome) value() float64 { return o.Price * o.trade.Quantity }

func (r *Report) outcomes(yield func(outcome) bool) {
	for i, results := range r.Results {
		for n := range results {
			if !yield(outcomeOf(&r.Book.Trades[i], results, n)) {
				return
			}
		}
	}
}

// methods returns those that the book uses, in order of first use.
func (r *Report) methods() []pricer.Method {
	var methods []pricer.Method
	for i := range r.Book.Trades {
		for _, m := range r.Book.Trades[i].Methods {
			if !slices.Contains(methods, m) {
				methods = append(methods, m)
			}
		}
	}
	return methods
}

func toneOf(status pricer.Status) layout.Tone {
	switch status {
	case pricer.Failed:
		return layout.Alarm
	case pricer.Warning:
		return layout.Caution
	case pricer.Skipped:
		return layout.Muted
	default:
		return layout.Plain
	}
}
