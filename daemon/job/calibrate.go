package job

import (
	"context"
	"fmt"
	"strings"

	"hhwdesk/pricer"
	"hhwdesk/sheets"
)

// calibrate comes before any pricing, so that trades, studies and scenarios all use the fit.
func calibrate(ctx context.Context, book *sheets.Book) error {
	return book.Calibrate(func(c pricer.Calibration) (pricer.Fit, error) {
		return pricer.Calibrate(ctx, c, pricer.Options{})
	})
}

const fitNeedsWorkbook = "the Calibration and Fit sheets need a workbook: use price --out NAME.xlsx"

// declineFitSheets tells the first trade, since a CSV has no other place for it.
func declineFitSheets(report *sheets.Report) {
	s := report.Book.FitSummary()
	if len(s.Fits) == 0 {
		return
	}
	note, r := fitNeedsWorkbook, &report.Results[0][0]
	if len(s.Faults) > 0 && !strings.Contains(r.Message, s.Faults[0].Error()) {
		note += fmt.Sprintf(" (they have an error: %v)", s.Faults[0])
	}
	r.Message = strings.TrimPrefix(r.Message+"; "+note, "; ")
}

func (t *Tally) addFits(book *sheets.Book) {
	s := book.FitSummary()
	if t.FitFaults, t.WarnedFits = len(s.Faults), s.Warned; len(s.Faults) > 0 {
		t.FitFault = s.Faults[0].Error()
	}
}
