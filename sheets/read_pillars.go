package sheets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/curvefile"
	"hhwdesk/sheets/internal/table"
)

// A pillar is one point of a curve, as it was quoted.
type pillar struct {
	time, value     float64
	compounding     string
	maturity, quote table.Field
}

// buildCurve takes the points in order of time, since a par yield's discount
// factor depends on those before it.
func buildCurve(points []curvefile.Point, valuationDate time.Time) (pricer.Curve, error) {
	pillars := make([]pillar, len(points))
	for i, point := range points {
		var err error
		if pillars[i], err = readPillar(point, valuationDate); err != nil {
			return pricer.Curve{}, err
		}
	}
	slices.SortStableFunc(pillars, func(a, b pillar) int { return cmp.Compare(a.time, b.time) })
	var earlier pricer.Curve
	var discounts []float64
	for i, p := range pillars {
		if i > 0 && p.time == pillars[i-1].time {
			return pricer.Curve{}, p.maturity.Errorf("must differ from the maturity in %s", pillars[i-1].maturity.Place())
		}
		discount, err := p.discount(earlier)
		if err != nil {
			return pricer.Curve{}, err
		}
		if p.time > 0 { // Every curve has today's point already.
			earlier.Times, earlier.LogDiscounts = append(earlier.Times, p.time), append(earlier.LogDiscounts, math.Log(discount))
			discounts = append(discounts, discount)
		}
	}
	curve, err := pricer.NewCurve(earlier.Times, discounts)
	if err != nil {
		return curve, fmt.Errorf("%s: the curve %w", pillars[0].maturity.Place(), err)
	}
	return curve, nil
}

func readPillar(point curvefile.Point, valuationDate time.Time) (pillar, error) {
	maturity, errMaturity := point.Maturity.Read(valuationDate)
	quote, errQuote := filledQuote(point.Quotes)
	value, errValue := quote.Read(valuationDate)
	compounding, errCompounding := point.Compounding.Read(valuationDate)
	if err := cmp.Or(errMaturity, errQuote, errValue, errCompounding); err != nil {
		return pillar{}, err
	}
	if quote.Column.Name == "par_yield" && !point.Compounding.Cell.IsEmpty() && compounding.Text != "semi-annual" {
		return pillar{}, point.Compounding.Errorf("must be empty or semi-annual, as a par_yield's coupons are")
	}
	return pillar{maturity.Number, value.Number, compounding.Text, point.Maturity, quote}, nil
}

// filledQuote returns the one of a point's quotes that is filled.
func filledQuote(quotes []table.Field) (table.Field, error) {
	filled := slices.DeleteFunc(slices.Clone(quotes), func(f table.Field) bool { return f.Cell.IsEmpty() })
	switch len(filled) {
	case 0:
		f := quotes[max(slices.IndexFunc(quotes, table.Field.HasHeader), 0)]
		return f, f.Errorf("but each point needs a zero_rate, a discount_factor or a par_yield")
	case 1:
		return filled[0], nil
	}
	return filled[0], filled[1].Errorf("must be empty, since the row has a %s", filled[0].Column.Name)
}

// discount returns the pillar's discount factor, given the curve up to it.
func (p pillar) discount(earlier pricer.Curve) (float64, error) {
	switch kind := p.quote.Column.Name; {
	case kind == "discount_factor" && p.time == 0 && p.value != 1:
		return 0, p.quote.Errorf("must be 1 at maturity 0")
	case p.time == 0:
		return 1, nil
	case kind == "zero_rate":
		discount := discountFactor(p.value, p.time, p.compounding)
		if !(discount > 0) || math.IsInf(discount, 0) {
			return 0, p.quote.Errorf("must give a positive discount factor")
		}
		return discount, nil
	case kind == "par_yield":
		discount, err := pricer.ParDiscount(earlier, p.time, p.value)
		if err != nil {
			return 0, p.quote.Errorf("%v", err)
		}
		return discount, nil
	case math.Abs(math.Log(p.value)) > p.time: // A rate of over 100%.
		return 0, p.quote.Errorf("must not imply a rate of %.0f%% (did you mean it as a zero_rate?)", -100*math.Log(p.value)/p.time)
	}
	return p.value, nil
}

// discountFactor converts a quoted zero rate z at t years: e^{-zt} if it is
// continuous, 1/(1 + zt) if simple, and (1 + z/n)^{-nt} for n periods a year.
func discountFactor(z, t float64, compounding string) float64 {
	switch compounding {
	case "continuous":
		return math.Exp(-z * t)
	case "simple":
		return 1 / (1 + z*t)
	}
	n := map[string]float64{"annual": 1, "semi-annual": 2, "quarterly": 4, "monthly": 12}[compounding]
	return math.Pow(1+z/n, -n*t)
}
