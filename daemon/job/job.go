// Package job is the one path from a file to its results: Run turns the bytes
// of a workbook or CSV into those of its priced copy, and Verify checks such a
// copy. It reads and writes no file.
package job

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets"
)

// An Input is a workbook or a CSV.
type Input struct {
	Path string // Its name, for the format and the Audit sheet.
	Data []byte
}

// A PriceFunc prices requests as pricer.Price does, here or elsewhere.
type PriceFunc func(context.Context, []pricer.Request, pricer.Options) ([]pricer.Result, error)

// Options say how a file is priced.
type Options struct {
	Version  string                // The program's, for the Audit sheet.
	Methods  []pricer.Method       // If any, they override the file's.
	Price    PriceFunc             // Nil means pricer.Price.
	Progress func(done, total int) // May be nil.
	Curves   sheets.CurveFunc      // Nil if there are no curve files.
}

// An Outcome is a file's results, or the reason that it has none.
type Outcome struct {
	Report *sheets.Report
	Data   []byte // The results, as the content of a file.
	Table  []byte // The Results table as a CSV, if Data is a workbook for ResultPath.
	Tally  Tally
	Err    error // Why the whole file is unusable. A bad row is in the Report.
}

// A Tally counts a file's trades, and those among them that need attention.
type Tally struct {
	Trades int
	Warned int // Trades with a warning and no error.
	Failed int // Trades with an error by any method.

	FailedScenarios int
	ScenarioFault   string // The first.

	FitFaults  int    // Bad quotes, and models that could not be fitted.
	FitFault   string // The first.
	WarnedFits int
}

// HasFailures reports whether any trade, scenario, quote or calibration failed.
func (t Tally) HasFailures() bool { return t.Failed+t.FailedScenarios+t.FitFaults > 0 }

// Run prices the input, in the format that the extension of the file name out
// asks for. It writes nothing. It fails only when the pricing itself does, as
// when ctx ends: that is no fault of the file, which can be tried again.
func Run(ctx context.Context, in Input, out string, opts Options) (outcome Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			outcome, err = Outcome{Err: fmt.Errorf("a fault in hhwdesk stopped this file, please report it: %v", cause)}, nil
		}
	}()
	now := time.Now()
	book, err := sheets.Read(filepath.Base(in.Path), in.Data, sheets.ReadOptions{Today: now, Methods: opts.Methods, Curves: opts.Curves})
	if err != nil {
		return Outcome{Err: err}, nil //nolint:nilerr // An unusable file is an outcome.
	}
	if len(book.Trades) == 0 && !isWorkbook(out) {
		return Outcome{Err: errors.New("there are no trades, and " + fitNeedsWorkbook)}, nil
	}
	report := &sheets.Report{Book: book, Version: opts.Version, Time: now}
	if err := fill(ctx, report, isWorkbook(out), opts); err != nil {
		return Outcome{}, err
	}
	outcome = render(report, out)
	if outcome.Err == nil && isWorkbook(out) && out == ResultPath(in.Path) {
		outcome.Table = report.CSV()
	}
	return outcome, nil
}

// fill prices all that a report's book asks for, and that a workbook or else a CSV has room for.
func fill(ctx context.Context, report *sheets.Report, workbook bool, opts Options) (err error) {
	if err := calibrate(ctx, report.Book); err != nil {
		return err
	}
	p := &pricing{opts: opts}
	risk := newRepricer(report)
	if report.Results, err = priceTrades(ctx, p, report.Book.Trades, risk); err != nil {
		return err
	}
	if !workbook {
		declineStudies(report)
		declineFitSheets(report)
		risk.decline()
	} else if err := risk.finish(ctx, p); err != nil {
		return err
	} else if err := addStudies(ctx, p, report); err != nil {
		return err
	}
	return nil
}

// priceTrades returns results by trade, then by the trade's methods. The
// scenarios that share their solves are priced with them, whatever the output's
// format, since they can move the last digits.
func priceTrades(ctx context.Context, p *pricing, trades []sheets.Trade, risk *repricer) ([][]pricer.Result, error) {
	requests := make([]pricer.Request, 0, len(trades))
	for _, t := range trades {
		if t.Err != nil {
			continue
		}
		for _, method := range t.Methods {
			requests = append(requests, requestOf(&t, method))
		}
	}
	priced, err := p.price(ctx, append(requests, risk.ladder()...))
	if err != nil {
		return nil, err
	}
	risk.take(priced[len(requests):])
	results := make([][]pricer.Result, len(trades))
	for i, t := range trades {
		if n := len(t.Methods); t.Err == nil {
			results[i], priced = priced[:n:n], priced[n:]
			warn(results[i], missingGreeks(&t, results[i]))
			warn(results[i], t.Warning)
			continue
		}
		for range t.Methods {
			results[i] = append(results[i], pricer.Refused(t.Err.Error()))
		}
	}
	return results, nil
}

// warn adds a trade's warning, if it has one, to each of its prices.
func warn(results []pricer.Result, warning string) {
	for i := range results {
		if r := &results[i]; warning != "" && r.HasPrice() {
			r.Status, r.Message = pricer.Warning, strings.TrimSuffix(warning+"; "+r.Message, "; ")
		}
	}
}

func render(report *sheets.Report, out string) Outcome {
	outcome := Outcome{Report: report, Tally: tally(report.Results)}
	outcome.Tally.addScenarios(report)
	outcome.Tally.addFits(report.Book)
	if !isWorkbook(out) {
		outcome.Data = report.CSV()
		return outcome
	}
	var err error
	if outcome.Data, err = report.Workbook(); err != nil {
		return Outcome{Err: fmt.Errorf("the priced workbook could not be built: %w", err)}
	}
	return outcome
}

func tally(results [][]pricer.Result) Tally {
	t := Tally{Trades: len(results)}
	for _, trade := range results {
		var failed, warned bool
		for _, r := range trade {
			failed = failed || r.Status == pricer.Failed
			warned = warned || r.Status == pricer.Warning
		}
		if failed {
			t.Failed++
		} else if warned {
			t.Warned++
		}
	}
	return t
}
