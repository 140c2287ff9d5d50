package sheets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"hhwdesk/pricer"
)

// A Repricing is one trade's price in one scenario.
type Repricing struct {
	Status               pricer.Status
	Price, ErrorEstimate float64
	Message              string
}

// RiskMethod returns the place, among a trade's methods, of the one that
// reprices it in scenarios: the most accurate that applies.
func (r *Report) RiskMethod(trade int) int {
	for _, method := range []pricer.Method{pricer.HTFD, pricer.SCF, pricer.HTFDClassic, pricer.AMC, pricer.HMC} {
		if n := slices.Index(r.Book.Trades[trade].Methods, method); n >= 0 && r.Results[trade][n].Status != pricer.Skipped {
			return n
		}
	}
	return 0
}

// A riskRow is a repricing beside the trade's price in today's market.
type riskRow struct {
	Repricing
	scenario *Scenario
	base     outcome
	pnl      float64 // NaN without a price.
}

// riskRow is the last guard against a figure beside a failure. A pnl rests on
// two prices, so it is no better than the worse of them.
func (r *Report) riskRow(scenario, trade int) riskRow {
	base := outcomeOf(&r.Book.Trades[trade], r.Results[trade], r.RiskMethod(trade))
	row := riskRow{Repricing: r.Risk[scenario][trade], scenario: &r.Book.Scenarios[scenario], base: base}
	row.pnl = (row.Price - base.Price) * base.trade.Quantity
	switch {
	case row.scenario.Err != nil:
		row.Status, row.Message = pricer.Failed, row.scenario.Err.Error()
	case !base.HasPrice():
		row.Status, row.Message = base.Status, base.Message
	case !row.hasPrice():
	case !(math.Abs(row.pnl)+math.Abs(row.value()) <= math.MaxFloat64):
		row.Status, row.Message = pricer.Failed, "the price, or the price times the quantity, is not a finite number"
	case base.Status == pricer.Warning && base.Message != row.Message:
		row.Status, row.Message = pricer.Warning, strings.TrimPrefix(row.Message+"; before the shift: "+base.Message, "; ")
	}
	if !row.hasPrice() {
		row.Price, row.ErrorEstimate, row.pnl = math.NaN(), math.NaN(), math.NaN()
	}
	return row
}

func (row *riskRow) hasPrice() bool { return row.Status == pricer.OK || row.Status == pricer.Warning }

func (row *riskRow) value() float64 { return row.Price * row.base.trade.Quantity }

func (r *Report) riskRows(yield func(riskRow) bool) {
	for scenario := range r.Risk {
		for trade := range r.Book.Trades {
			if !yield(r.riskRow(scenario, trade)) {
				return
			}
		}
	}
}

// A ScenarioTotal adds up the trades that have a price in one scenario.
type ScenarioTotal struct {
	*Scenario
	Before, After, PnL float64 // The value of those trades; NaN if there are none.
	Remark             string  // Says so if it is partial, or rests on a warning.
	Fault              string  // The first that is the scenario's, and not a trade's own.

	missing, warned int // Counts of trades.
}

// ScenarioTotals returns a total for each scenario that was run.
func (r *Report) ScenarioTotals() []ScenarioTotal {
	totals := make([]ScenarioTotal, len(r.Risk))
	for i := range totals {
		t := &totals[i]
		t.Scenario = &r.Book.Scenarios[i]
		for trade := range r.Book.Trades {
			t.add(r.riskRow(i, trade))
		}
		switch trades := len(r.Book.Trades); {
		case t.missing == trades:
			t.Before, t.After, t.PnL, t.Remark = math.NaN(), math.NaN(), math.NaN(), "not priced"
		case t.missing > 0:
			t.Remark = fmt.Sprintf("partial, %d of %d trades", trades-t.missing, trades)
		case t.warned > 0:
			t.Remark = fmt.Sprintf("%d with a warning", t.warned)
		}
	}
	return totals
}

func (t *ScenarioTotal) add(row riskRow) {
	if !row.hasPrice() {
		if t.missing++; t.Err != nil || row.base.HasPrice() {
			t.Fault = cmp.Or(t.Fault, row.Message)
		}
		return
	}
	t.Before, t.After, t.PnL = t.Before+row.base.value(), t.After+row.value(), t.PnL+row.pnl
	if row.Status == pricer.Warning {
		t.warned++
	}
}
