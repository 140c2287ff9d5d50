// Package sheets turns a workbook or CSV into typed trades that remember their
// cells, and lays results out as sheets.
package sheets

import (
	"time"

	"hhwdesk/pricer"
)

// A Book is one input file as it was understood.
type Book struct {
	Trades        []Trade
	ExtraHeaders  []string  // Unknown Trades columns, which pass through to Results.
	ValuationDate time.Time // The book's; a trade may have its own.
	Scenarios     []Scenario
	ScenariosErr  error // Why none can be run. The trades still can.

	source  source
	leftOut []Trade       // Those above max_run_level, which are not among Trades.
	curves  []*namedCurve // Those that trades use, in order of first use.
	notes   []string      // What the reader assumed or left out, for Audit.

	schedules  []*schedule // The cash dividends that trades use.
	curveFiles []CurveFile // All that were read, whole.
	curveFacts []fact      // What they came to.

	calibrations []*calibration
	strayQuotes  []quote // Those of no known model.

	methods []pricer.Method // Those that override the file's.
	record  *record         // Set for a priced workbook that was reopened.
}

// A namedCurve is a curve of the Curves sheet or a file, as seen from one
// valuation date.
type namedCurve struct {
	name          string
	valuationDate time.Time
	curve         pricer.Curve
	source        string    // The sheet's name or the file's path.
	asOf          time.Time // The day of its quotes, if the file says.
	doubt         string    // Why they may be out of date.
}

// A Trade is one row of Trades, with its model and settings resolved.
type Trade struct {
	ID        string
	Quantity  float64
	ModelName string
	Model     *pricer.Model // Trades with the same model share the pointer.
	Contract  pricer.Contract
	Settings  pricer.Settings
	Detail    pricer.Detail   // AllGreeks if greeks is all.
	Methods   []pricer.Method // Never empty, so that a bad row still gets results.
	Extra     []string        // One for each of Book.ExtraHeaders.
	Err       error           // Why the row cannot be priced. Model is then nil.
	Warning   string          // Why its prices need a second look, if they do.

	Smile, Convergence bool // The studies that it asks for.

	row                      int // On the Trades sheet, from 1.
	runLevel, maxRunLevel    int // A maximum of 0 is none.
	valuationDate            time.Time
	rateCurve, dividendCurve string    // The curves' names; empty for a flat rate.
	schedule                 *schedule // Nil without cash dividends.

	calibrate   []string     // The parameters that it takes from its calibration.
	calibration *calibration // Nil if it needs none.
}

// source is the file that a Book came from, which a priced workbook copies.
type source struct {
	name     string // The base name.
	data     []byte
	workbook bool   // False for a CSV.
	strict   bool   // Strict OOXML, which cannot be saved again.
	inputs   string // The hash of a workbook's input cells.
	fragile  []fact // The input cells that saving may change.
}

// A Report is a priced Book.
type Report struct {
	Book    *Book
	Results [][]pricer.Result // By trade, then as in the trade's Methods.
	Version string            // The program's.
	Time    time.Time

	Smile, Convergence Study
	Risk               [][]Repricing // By scenario, then by trade.
}
