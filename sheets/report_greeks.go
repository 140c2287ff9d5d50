package sheets

import (
	"math"
	"slices"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/layout"
)

// A greek is a sensitivity that Prices shows for whole positions.
type greek struct {
	name, unit string
	of         func(pricer.Result) float64
	perSpot    bool // It adds up only among options on one asset.
	power      int  // Of the spot, in its unit.
}

var greeks = [...]greek{
	{"delta", "per unit of spot", func(r pricer.Result) float64 { return r.Delta }, true, 0},
	{"gamma", "per unit of spot", func(r pricer.Result) float64 { return r.Gamma }, true, -1},
	{"theta", "per day", func(r pricer.Result) float64 { return r.Theta }, false, 1},
	{"vega", "per vol point", func(r pricer.Result) float64 { return r.Vega }, false, 1},
	{"rho", "per 100 bp", func(r pricer.Result) float64 { return r.Rho }, false, 1},
}

func (g greek) header() string { return "position " + g.name }

// ofPosition returns the Greek times the quantity, from the best method that
// gives it, or NaN.
func (g greek) ofPosition(p *position) float64 {
	for _, method := range []pricer.Method{pricer.HTFD, pricer.SCF, pricer.HTFDClassic} {
		if o, ok := p.by(method); ok {
			if x := g.of(o.Result) * p.Quantity; !math.IsNaN(x) && !math.IsInf(x, 0) {
				return x
			}
		}
	}
	return math.NaN()
}

// greekFields has a column for each Greek that some position has.
func greekFields(positions []*position) []layout.Field[*position] {
	var fields []layout.Field[*position]
	for _, g := range greeks {
		fields = append(fields, layout.NewField(g.header(), g.format(positions), func(p *position) layout.Cell { return p.greekCell(g.ofPosition(p), p.Quantity, g.power) }))
	}
	return layout.Filled(slices.Values(positions), fields...)
}

// greeksNote gives the units of the Greeks among the columns, if there are any.
func greeksNote(columns []layout.Column) string {
	var units []string
	for _, g := range greeks {
		if slices.ContainsFunc(columns, func(c layout.Column) bool { return c.Header == g.header() }) {
			units = append(units, g.name+" "+g.unit)
		}
	}
	if len(units) == 0 {
		return ""
	}
	return "Greeks are of the whole position: " + column.List(units, "and") + "."
}

// format shows about four digits of the largest figure at each spot, since an
// index's gamma is far smaller than a stock's.
func (g greek) format(positions []*position) layout.Format {
	largest := map[float64]float64{}
	for _, p := range positions {
		if size := math.Abs(g.ofPosition(p)); size > 0 {
			largest[p.Model.Spot] = max(largest[p.Model.Spot], size)
		}
	}
	least := math.Inf(1)
	for _, size := range largest {
		least = min(least, size)
	}
	switch {
	case least >= 10_000:
		return layout.Count
	case least >= 10:
		return layout.Fixed2
	case least >= 0.01:
		return layout.Fixed4
	}
	return layout.Fixed6
}
