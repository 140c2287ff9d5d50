package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"hhwdesk/daemon/job"
	"hhwdesk/sheets"
)

// printScenarios prints the summary of Risk, if there is one.
func printScenarios(w io.Writer, report *sheets.Report, tally job.Tally) {
	totals := report.ScenarioTotals()
	if len(totals) == 0 {
		if tally.FailedScenarios > 0 {
			_, _ = fmt.Fprintf(w, "\nNo scenario was run: %s\n", oneLine(tally.ScenarioFault))
		}
		return
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprintln(table, "\nscenario\tbook value\tpnl\t")
	for _, t := range totals {
		remark := t.Remark
		if t.Fault != "" {
			remark += ": " + t.Fault
		}
		_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", oneLine(t.Name), figure("%.2f", t.After), figure("%.2f", t.PnL), note(remark))
	}
	_ = table.Flush()
	_, _ = fmt.Fprintf(w, "\n%s, %d failed.", plural(len(totals), "scenario"), tally.FailedScenarios)
}
