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
	ExtraHeaders  []string // Unknown Trades columns, which pass through to Results.
	ValuationDate time.Time

	source source
}

// A Trade is one row of Trades, with its model and settings resolved.
type Trade struct {
	ID        string
	Quantity  float64
	ModelName string
	Model     *pricer.Model // Trades with the same model share the pointer.
	Contract  pricer.Contract
	Settings  pricer.Settings
	Methods   []pricer.Method // Never empty, so that a bad row still gets results.
	Extra     []string        // One for each of Book.ExtraHeaders.
	Err       error           // Why the row cannot be priced.
}

// source is the file that a Book came from, which a priced workbook copies.
type source struct {
	name     string // The base name.
	data     []byte
	workbook bool // False for a CSV.
	strict   bool // Strict OOXML, which cannot be saved again.
}

// A Report is a priced Book.
type Report struct {
	Book    *Book
	Results [][]pricer.Result // By trade, then as in the trade's Methods.
	Version string            // The program's.
	Time    time.Time
}
