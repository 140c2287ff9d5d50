package sheets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/grid"
	"hhwdesk/sheets/internal/table"
)

// A curveSheet is Curves. A curve is built when a trade first needs it, so a
// fault spoils only the trades that depend on it.
type curveSheet struct {
	err    error // A fault of the whole sheet.
	notes  []string
	names  []string
	byName map[string][]table.Record
	built  map[curveKey]builtCurve
	used   []*namedCurve
}

type curveKey struct {
	name          string
	valuationDate time.Time
}

type builtCurve struct {
	namedCurve
	err error
}

func curveField(record table.Record, name string) table.Field {
	return record.Field(column.Find(column.Curves, name))
}

func newCurveSheet(g *grid.Grid) *curveSheet {
	s := &curveSheet{byName: map[string][]table.Record{}, built: map[curveKey]builtCurve{}}
	rows, err := table.New(g, column.Curves)
	if s.err = err; err != nil {
		return s
	}
	s.err, s.notes = rows.Require("curve", "maturity"), rows.Notes
	// A row without a name spoils the curve above it, or at the top the one
	// below, which would otherwise lose a point unnoticed.
	var key string
	var pending []table.Record
	for _, record := range rows.Records {
		pending = append(pending, record)
		if f := curveField(record, "curve"); f.Cell.IsName() {
			if key = column.Key(f.Cell.String()); s.byName[key] == nil {
				s.names = append(s.names, f.Cell.String())
			}
		}
		if len(s.names) > 0 {
			s.byName[key], pending = append(s.byName[key], pending...), pending[:0]
		}
	}
	return s
}

// resolve returns the curve that a rate's field stands for, and its name if it
// is not a flat rate.
func (s *curveSheet) resolve(f table.Field, value table.Value, valuationDate time.Time) (string, pricer.Curve, error) {
	if value.Text == "" {
		return "", pricer.FlatCurve(value.Number), nil
	}
	key := curveKey{column.Key(value.Text), valuationDate}
	records := s.byName[key.name]
	switch {
	case s.err != nil:
		return "", pricer.Curve{}, s.err
	case records == nil:
		return "", pricer.Curve{}, f.Errorf("must be %s, and Curves has %s%s",
			f.Column.Accepts(), listNames(s.names), suggestName(value.Text, s.names))
	}
	built, found := s.built[key]
	if !found {
		built.name, built.valuationDate = curveField(records[0], "curve").Cell.String(), valuationDate
		if built.curve, built.err = buildCurve(records, valuationDate); built.err == nil {
			s.used = append(s.used, new(built.namedCurve))
		}
		s.built[key] = built
	}
	return built.name, built.curve, built.err
}

// A pillar is one row of a curve.
type pillar struct {
	time, discount float64
	maturity       table.Field
}

func buildCurve(records []table.Record, valuationDate time.Time) (pricer.Curve, error) {
	pillars := make([]pillar, len(records))
	for i, record := range records {
		var err error
		if pillars[i], err = readPillar(record, valuationDate); err != nil {
			return pricer.Curve{}, err
		}
	}
	slices.SortStableFunc(pillars, func(a, b pillar) int { return cmp.Compare(a.time, b.time) })
	var times, discounts []float64
	for i, p := range pillars {
		if i > 0 && p.time == pillars[i-1].time {
			return pricer.Curve{}, p.maturity.Errorf("must differ from the maturity in %s", pillars[i-1].maturity.Place())
		}
		if p.time > 0 { // Every curve has today's point already.
			times, discounts = append(times, p.time), append(discounts, p.discount)
		}
	}
	curve, err := pricer.NewCurve(times, discounts)
	if err != nil {
		return curve, fmt.Errorf("%s: the curve %w", pillars[0].maturity.Place(), err)
	}
	return curve, nil
}

func readPillar(record table.Record, valuationDate time.Time) (pillar, error) {
	values := map[string]table.Value{}
	for _, c := range column.All() {
		if c.Home == column.Curves {
			var err error
			if values[c.Name], err = record.Field(c).Read(valuationDate); err != nil {
				return pillar{}, err
			}
		}
	}
	p := pillar{time: values["maturity"].Number, discount: values["discount_factor"].Number, maturity: curveField(record, "maturity")}
	rate, discount := curveField(record, "zero_rate"), curveField(record, "discount_factor")
	switch {
	case !rate.Cell.IsEmpty() && !discount.Cell.IsEmpty():
		return p, discount.Errorf("must be empty, since the row has a zero_rate")
	case !rate.Cell.IsEmpty():
		p.discount = discountFactor(values["zero_rate"].Number, p.time, values["compounding"].Text)
		if !(p.discount > 0) || math.IsInf(p.discount, 0) {
			return p, rate.Errorf("must give a positive discount factor")
		}
	case discount.Cell.IsEmpty() && (rate.HasHeader() || !discount.HasHeader()):
		return p, rate.Errorf("must be a rate, unless the row has a discount_factor")
	case discount.Cell.IsEmpty():
		return p, discount.Errorf("must be %s", discount.Column.Accepts())
	case p.time == 0 && p.discount != 1:
		return p, discount.Errorf("must be 1 at maturity 0")
	case math.Abs(math.Log(p.discount)) > p.time*rate.Column.Slip:
		return p, discount.Errorf("must not imply a rate of %.0f%% (did you mean it as a zero_rate?)", -100*math.Log(p.discount)/p.time)
	}
	return p, nil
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
