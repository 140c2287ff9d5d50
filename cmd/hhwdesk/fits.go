package main

import (
	"fmt"
	"io"

	"hhwdesk/sheets"
)

// printFits prints each calibration's values, and the first few errors of its quotes.
func printFits(w io.Writer, s sheets.FitSummary) {
	const mostFaults = 10
	if len(s.Fits)+len(s.Faults) > 0 {
		_, _ = fmt.Fprintln(w)
	}
	for _, line := range s.Fits {
		_, _ = fmt.Fprintln(w, oneLine(line))
	}
	for _, fault := range s.Faults[:min(len(s.Faults), mostFaults)] {
		_, _ = fmt.Fprintln(w, "error:", oneLine(fault.Error()))
	}
	if more := len(s.Faults) - mostFaults; more > 0 {
		_, _ = fmt.Fprintf(w, "and %s in quotes or calibrations\n", plural(more, "more error"))
	}
}
