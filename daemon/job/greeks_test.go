package job

import (
	"math"
	"strings"
	"testing"
)

// With a constant variance and rate, the figures are Black and Scholes's.
func TestGreeksReachResults(t *testing.T) {
	const model = ",100,1,100,0.04,1,0.04,0,0,0.05,0,2000\n"
	rows := pricedRows(t, []byte(
		"id,type,exercise,greeks,methods,strike,maturity,spot,v0,kappa_v,theta_v,sigma_v,rho_sv,rate,sigma_r,paths\n"+
			"all,call,european,all,HTFD AMC"+model+"usual,put,american,,HTFD"+model+"none,call,european,all,AMC"+model))
	for header, want := range map[string]float64{"delta": 0.63683, "gamma": 0.018762, "theta": -6.41403 / 365, "vega": 0.37524, "rho": 0.53232} {
		if got := rows[0].number(header); !(math.Abs(got/want-1) <= 0.01) {
			t.Errorf("%s is %g, want %g", header, got, want)
		}
	}
	for _, r := range rows[1:3] {
		if r.cells["status"] != "ok" || r.cells["theta"]+r.cells["vega"]+r.cells["rho"] != "" {
			t.Errorf("want ok without theta, vega and rho, got %v", r.cells)
		}
	}
	if got := rows[2].number("implied_vol"); !(math.Abs(got-0.2) <= 2e-4) {
		t.Errorf("the American's implied vol is %g, want 0.2", got)
	}
	if r := rows[3].cells; r["status"] != "warning" || !strings.Contains(r["message"], "no method gave theta") {
		t.Errorf("want a warning about the Greeks, got %v", r)
	}
}
