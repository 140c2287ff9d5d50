package job

import (
	"context"
	"fmt"

	"hhwdesk/sheets"
)

// A Verdict is what repricing a priced workbook came to.
type Verdict struct {
	Priced      *sheets.Priced
	Figures     int // How many numbers were compared.
	Differences []sheets.Difference
}

// Verify prices a priced workbook as Run did, from its own contents alone, and
// compares. Of opts it uses Price and Progress.
func Verify(ctx context.Context, in Input, opts Options) (verdict Verdict, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a fault in hhwdesk stopped this file, please report it: %v", cause)
		}
	}()
	if verdict.Priced, err = sheets.Reopen(in.Data); err != nil {
		return verdict, err
	}
	report := &sheets.Report{Book: verdict.Priced.Book}
	if err := fill(ctx, report, true, opts); err != nil {
		return verdict, err
	}
	verdict.Differences, verdict.Figures = verdict.Priced.Compare(report)
	return verdict, nil
}
