package sheets

import (
	"slices"
	"strings"
	"testing"

	"hhwdesk/pricer"
)

// withOneCall gives every line the same call and model.
func withOneCall(header string, lines ...string) []byte {
	text := "type,strike,maturity,spot,v0,kappa_v,theta_v,sigma_v,rho_sv,rate,sigma_r," + header + "\n"
	for _, line := range lines {
		text += "call,100,1,100,0.04,2,0.04,0.3,-0.5,0.04,0," + line + "\n"
	}
	return []byte(text)
}

func TestRowsAboveTheRunLevelAreLeftOutAndCounted(t *testing.T) {
	const header = "id,run_level,max_run_level,paths"
	r := reportOn(t, "book.csv", withOneCall(header, "plain,,1,", "equal,2,2,", "above,3,2,", "no limit,9,,", "bad,3,2,oops"))
	var ids []string
	for _, trade := range r.Book.Trades {
		ids = append(ids, trade.ID)
	}
	if want := []string{"plain", "equal", "no limit", "bad"}; !slices.Equal(ids, want) {
		t.Errorf("got %q, want %q", ids, want)
	}
	_, f := written(t, r)
	for _, sheet := range []string{"Prices", "Audit"} {
		wantText(t, sheetText(t, f, sheet), "left out for their run_level: 1 of 5. Set max_run_level to 3")
	}
	if slices.Contains(f.GetSheetList(), "Comparison") {
		t.Error("a Comparison sheet that no trade asked for")
	}
	if _, err := Read("book.csv", withOneCall(header, "a,2,1,"), ReadOptions{}); err == nil || !strings.Contains(err.Error(), "raise max_run_level") {
		t.Errorf("with no row to run, got %v", err)
	}
}

func TestComparisonSetsOurFiguresBesideTheirs(t *testing.T) {
	_, f := written(t, reportOn(t, "book.csv", withOneCall(
		"id,methods,run_level,max_run_level,compare_table,compare_row,compare_column,true_price,Broker Price,broker_error_estimate",
		"a,HTFD,1,1,Calls,first,grid,3.14,3.1,",
		"b,AMC,1,1,Calls,first,paths,3.14,3.2,0.03",
		"c,HTFD,2,1,Calls,second,grid,3.14,3.3,",
		"d,oops,1,1,Calls,second,paths,3.14,3.4,",
		"e,AMC,1,1,Calls,first,paths,3.14,3.5,",
		"f,AMC,1,1,,first,paths,3.14,9.9,")))
	text := sheetText(t, f, "Comparison")
	wantText(t, text, `Calls: price
case|true|grid ours|grid broker|paths ours|paths broker
first|3.14|3.141592653589793|3.1|3.15|3.2
second|3.14|not run|3.3|error|3.4
first|3.14|||3.15|3.5
`, `Calls: error estimate
case|grid ours|paths ours|paths broker
first|0.001|0.02|0.03
`)
	if strings.Contains(text, "9.9") {
		t.Errorf("a trade without compare_table is shown:\n%s", text)
	}
}

func TestComparisonFindsTheRatioOfDoublingGrids(t *testing.T) {
	r := reportOn(t, "book.csv", withOneCall("id,methods,time_steps,compare_table,their_ratio",
		"fine,HTFD,40,Grids,1.9", "coarse,HTFD,10,Grids,", "middle,HTFD,20,Grids,2.5"))
	for i, trade := range r.Book.Trades {
		n := trade.Settings.TimeSteps
		result := quoted(8-40/float64(n), 0, 0) // An error of first order.
		result.TimeSteps, result.SpaceSteps = n, 2*n
		r.Results[i] = []pricer.Result{result}
	}
	_, f := written(t, r)
	wantText(t, sheetText(t, f, "Comparison"), "Grids: ratio\ncase|their|ours\nfine|1.9|2\nmiddle|2.5\n")
}
