package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"hhwdesk/sheets"
)

// The DAX surface of 5 July 2002 is not ours to distribute.
const (
	daxQuotes = "../shared/reference/dax_quotes.csv"
	daxCurve  = "../shared/reference/dax_curve.csv"
	// daxError is the squared error, in vol points, that the best Heston fit is within.
	daxError = 177.3
)

// calibration races both programs to the best Heston fit, from the same start.
func calibration(l *lab) ([]row, error) {
	start := record{"spot": "4468.17", "v0": "0.1", "kappa_v": "1", "theta_v": "0.1", "sigma_v": "0.5", "rho_sv": "-0.5"}
	quotes, errQuotes := readRecords(daxQuotes)
	curve, errCurve := readRecords(daxCurve)
	if err := cmp.Or(errQuotes, errCurve); errors.Is(err, fs.ErrNotExist) {
		fmt.Fprintln(os.Stderr, "skipped:", err)
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	for _, point := range curve {
		point["curve"] = "EUR"
	}
	model := start.with("model", "DAX").with("rate", "EUR").with("sigma_r", 0).with("calibrate", "v0 kappa_v theta_v sigma_v rho_sv")
	ours, err := l.productOnWorkbook(sheets.Contents{Models: bookLines([]record{model}), Curves: bookLines(curve), Quotes: bookLines(quotes)}, "Calibration")
	if err != nil {
		return nil, err
	}
	arguments := append([]string{peerSource("quantlib_calibrate.py")}, start.with("quotes", daxQuotes).with("curve", daxCurve).arguments()...)
	runs, err := race(l.rounds, ours, peer(l.python, arguments...))
	if err != nil {
		return nil, err
	}
	got, peers := runs[0].results[0].number("squared_error"), runs[1].results[0].number("squared_error")
	r := row{
		work: fmt.Sprintf("DAX calibration to %.2f, 1 thread", got), against: fmt.Sprintf("QuantLib to %.2f", peers),
		ours: side{seconds: runs[0].seconds}, peer: side{seconds: runs[1].seconds}, megabytes: runs[0].megabytes, target: 1,
	}
	if !(max(got, peers) <= daxError) {
		r.fault = "a fit is not the best"
	}
	return []row{r}, nil
}

func readRecords(path string) ([]record, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parseRecords(text)
}
