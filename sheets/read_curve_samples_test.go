package sheets

import (
	"math"
	"os"
	"strings"
	"testing"
)

func curveSample(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile("../../shared/samples/curves/" + name)
	if err != nil {
		t.Skip("needs the sample files")
	}
	return string(data)
}

// wantParYields compares the curve's own par yields with a row's, by months.
func wantParYields(t *testing.T, trade Trade, percent map[int]float64) {
	t.Helper()
	mustSucceed(t, trade.Err)
	curve := trade.Model.Rate
	if len(curve.Times) != len(percent) || trade.Warning != "" {
		t.Errorf("got %d points and %q, want %d and no warning", len(curve.Times), trade.Warning, len(percent))
	}
	for months, want := range percent {
		annuity := 0.0
		for m := months; m > 0; m -= 6 {
			annuity += float64(min(m, 6)) / 12 * curve.Discount(float64(m)/12)
		}
		if got := 100 * (1 - curve.Discount(float64(months)/12)) / annuity; !(math.Abs(got-want) <= 1e-10) {
			t.Errorf("%d months: got %v%%, want %v%%", months, got, want)
		}
	}
}

func TestSampleTreasuryDownload(t *testing.T) {
	// The 9th was a holiday, so the row is Friday the 6th's.
	wantParYields(t, tradeOnCurve(t, "f", "2023-10-09", curveSample(t, "ust-par-2023.csv")), map[int]float64{
		1: 5.59, 2: 5.60, 3: 5.63, 4: 5.64, 6: 5.59, 12: 5.43, 24: 5.08, 36: 4.87, 60: 4.75, 84: 4.79, 120: 4.78, 240: 5.13, 360: 4.95,
	})
}

func TestSampleTreasuryResaved(t *testing.T) {
	wantParYields(t, tradeOnCurve(t, "f", "2022-01-03", curveSample(t, "ust-par-resaved.csv")), map[int]float64{
		1: 0.05, 2: 0.06, 3: 0.08, 6: 0.22, 12: 0.4, 24: 0.78, 36: 1.04, 60: 1.37, 84: 1.55, 120: 1.63, 240: 2.05, 360: 2.01,
	})
}

func TestSampleEIOPA(t *testing.T) {
	file := curveSample(t, "eiopa-spot-no-va.csv")
	wantRefused(t, tradeOnCurve(t, "f:Euro", "", file), "curves/f.csv!A1", "head it maturity", `"zero_rate annual"`)
	file = "zero_rate annual\n" + strings.Replace(file, "\ufeffCountry", "maturity", 1)
	wantDiscount(t, tradeOnCurve(t, "f:Euro", "", file), 150, math.Pow(1.03278, -150))
	wantDiscount(t, tradeOnCurve(t, "f:United States", "", file), 2, math.Pow(1.04064, -2))
}

func TestSampleStrata(t *testing.T) {
	file := curveSample(t, "strata-zero-2014-01-22.csv")
	wantRefused(t, tradeOnCurve(t, "f", "2014-01-22", file), `"f:USD-Disc"`)
	wantRefused(t, tradeOnCurve(t, "f:GBP-Disc", "2014-01-22", file), "curves/f.csv!D1", "zero_rate")
	const years = 369.0 / 365 // To 2015-01-26, which is labelled 1Y.
	trade := tradeOnCurve(t, "f:USD-3ML", "2014-01-22", strings.Replace(file, "Value", "zero_rate", 1))
	if wantDiscount(t, trade, years, math.Exp(-0.003298585*years)); trade.Warning != "" {
		t.Error(trade.Warning)
	}
}

func TestSampleOREDiscountFactors(t *testing.T) {
	file := curveSample(t, "ore-discount-eur.csv")
	wantRefused(t, tradeOnCurve(t, "f", "2016-02-05", file), `"f:EUR" or "f:EUR-EURIBOR-6M"`)
	wantDiscount(t, tradeOnCurve(t, "f:EUR", "2016-02-05", file), 31.0/365, 0.998280442170193)
	trade := tradeOnCurve(t, "f:EUR-EURIBOR-6M", "2016-02-05", file)
	if wantDiscount(t, trade, 7305.0/365, 0.672991149566563); trade.Warning != "" {
		t.Error(trade.Warning)
	}
}

func TestSampleOREMarketQuotes(t *testing.T) {
	wantRefused(t, tradeOnCurve(t, "f:USD1D", "2022-03-01", curveSample(t, "ore-market-quotes.csv")), "no row of headers", "maturity", "discount_factor")
}
