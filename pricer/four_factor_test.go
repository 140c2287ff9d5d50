//go:build slow

package pricer

import (
	"math"
	"testing"
)

// The benchmarks are the paper's Longstaff-Schwartz values, which are lower
// bounds with 50 exercise dates and a half-width of 0.02.
func TestFourFactorAmericans(t *testing.T) {
	for _, c := range []struct{ rhoSR, rhoSQ, benchmark float64 }{
		{-0.5, -0.5, 14.40}, {0, -0.5, 15.32}, {0.5, -0.5, 16.28},
		{-0.5, 0.5, 11.72}, {0, 0.5, 12.60}, {0.5, 0.5, 13.47},
	} {
		request := paperCall(HTFD)
		request.Contract.Exercise = American
		m := request.Model
		m.KappaQ, m.SigmaQ, m.RhoSR, m.RhoSQ = 1, 0.2, c.rhoSR, c.rhoSQ
		classic := func(timeSteps, spaceSteps int) Request {
			return Request{m, request.Contract, HTFDClassic, Settings{TimeSteps: timeSteps, SpaceSteps: spaceSteps}, Usual}
		}
		r := priceAll(t, Options{}, request, classic(25, 200), classic(50, 200), classic(25, 400))
		got := r[0].Price
		if r[0].Status != OK || !(got >= c.benchmark-0.03 && got <= c.benchmark+0.1) {
			t.Errorf("%+v: got %+v", c, r[0].Quote)
		}
		// The printed scheme is first order in time and second in space.
		limit := 2*r[2].Price - r[1].Price + (r[3].Price-r[1].Price)*4/3
		t.Logf("%+v: HTFD %.4f, HTFD-classic extrapolated %.4f", c, got, limit)
		if !(math.Abs(got-limit) <= 0.01) {
			t.Errorf("%+v: HTFD and HTFD-classic differ by over 1 bp", c)
		}
	}
}
