package sheets

import (
	"errors"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/curvefile"
	"hhwdesk/sheets/internal/grid"
	"hhwdesk/sheets/internal/table"
)

// A curveSheet is Curves, with the curve files behind it. A curve is built when a
// trade first needs it, so a fault spoils only the trades that depend on it.
type curveSheet struct {
	err    error // A fault of the whole sheet.
	notes  []string
	names  []string
	byName map[string][]table.Record
	built  map[curveKey]builtCurve
	used   []*namedCurve
	files  curveFiles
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

func newCurveSheet(g *grid.Grid, find CurveFunc) *curveSheet {
	s := &curveSheet{byName: map[string][]table.Record{}, built: map[curveKey]builtCurve{}}
	s.files = curveFiles{find: find, byName: map[string]*openCurveFile{}}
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
	if s.err != nil { // There is no telling whether the name is on the sheet.
		return "", pricer.Curve{}, s.err
	}
	key := curveKey{column.Key(value.Text), valuationDate}
	built, found := s.built[key]
	if !found {
		if built.namedCurve, built.err = s.build(value.Text, valuationDate); built.err == nil {
			s.used = append(s.used, new(built.namedCurve))
		}
		s.built[key] = built
	}
	if missing, ok := errors.AsType[missingCurve](built.err); ok {
		return "", pricer.Curve{}, f.Errorf("must be %s, and Curves has %s%s, and %s",
			f.Column.Accepts(), listNames(s.names), suggestName(value.Text, s.names), missing)
	}
	return built.name, built.curve, built.err
}

func (s *curveSheet) build(name string, valuationDate time.Time) (c namedCurve, err error) {
	records := s.byName[column.Key(name)]
	if records == nil {
		return s.files.curve(name, valuationDate)
	}
	points := make([]curvefile.Point, len(records))
	for i, record := range records {
		if _, err := curveField(record, "curve").Read(valuationDate); err != nil {
			return c, err
		}
		points[i] = curvefile.Point{Maturity: curveField(record, "maturity"), Compounding: curveField(record, "compounding")}
		for _, quote := range curvefile.Quotes {
			points[i].Quotes = append(points[i].Quotes, curveField(record, quote))
		}
	}
	c = namedCurve{name: curveField(records[0], "curve").Cell.String(), valuationDate: valuationDate, source: string(column.Curves)}
	c.curve, err = buildCurve(points, valuationDate)
	return c, err
}
