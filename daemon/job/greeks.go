package job

import (
	"math"
	"slices"

	"hhwdesk/pricer"
	"hhwdesk/sheets"
)

// missingGreeks returns a warning if a trade asks for all Greeks and has not got them.
func missingGreeks(t *sheets.Trade, results []pricer.Result) string {
	hasAll := func(r pricer.Result) bool { return r.HasPrice() && !math.IsNaN(r.Theta+r.Vega+r.Rho) }
	if t.Detail != pricer.AllGreeks || slices.ContainsFunc(results, hasAll) {
		return ""
	}
	return "greeks is all, but no method gave theta, vega and rho: they come from HTFD and SCF"
}
