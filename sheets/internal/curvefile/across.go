package curvefile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"time"

	"hhwdesk/sheets/internal/grid"
	"hhwdesk/sheets/internal/table"
)

// hasTenorsAcross recognises a history: a row a day, and a column a tenor.
func (f *File) hasTenorsAcross() bool {
	first, rest := f.header.Entries[0], f.header.Entries[1:]
	return (headerKey(first.Text) == "date" || roleOf(first.Text) == days) && len(rest) > 1 && isTenor(rest[0].Cell) && isTenor(rest[1].Cell)
}

var treasuryTenor = regexp.MustCompile(`(?i)^[\d.,]+[\s\pZ_-]+(mo|month|yr)$`)

// isTreasury knows the par-yield download by its spelling of tenors. The
// download of real yields has the same, but no months.
func (f *File) isTreasury() bool {
	tenors := f.header.Entries[1:]
	shortest, _ := tenors[0].Tenor()
	return shortest < 1 && !slices.ContainsFunc(tenors, func(e grid.Entry) bool { return !treasuryTenor.MatchString(e.Text) })
}

func (f *File) curveAcross(part string, valuationDate time.Time) (Curve, error) {
	if part != "" {
		return Curve{}, fmt.Errorf("%s: the file holds one curve, which must be named %s", f.grid.Name, f.name)
	}
	dates, tenors := f.header.Entries[0], f.header.Entries[1:]
	quoted := slices.DeleteFunc(slices.Clone(f.rows), func(row grid.Row) bool { // A holiday may have an empty row.
		return row.Fields > 1 && !slices.ContainsFunc(row.Entries, func(e grid.Entry) bool { return e.Column != dates.Column && !isGap(e.Cell) })
	})
	rows, asOf, err := f.latest(quoted, dates.Column, f.historyOrder(dates.Column), valuationDate)
	if err != nil {
		return Curve{}, err
	}
	row := &rows[0]
	for i := range rows {
		if !slices.Equal(rows[i].Entries, row.Entries) {
			return Curve{}, f.errorAt(&rows[i], dates.Column, "row %d has the same date, so remove one", row.Number)
		}
	}
	if err := f.checkShape(row); err != nil {
		return Curve{}, err
	}
	l := f.label
	if l.quote == "" && f.isTreasury() {
		if !l.percent && f.looksDecimal(row) {
			return Curve{}, f.errorAt(row, tenors[0].Column, `these yields are too small for the Treasury's, which are in percent: add a line above the headers, "par_yield" for decimals or "par_yield %%"`)
		}
		l.quote, l.percent = "par_yield", true
	}
	curve := Curve{AsOf: asOf, Doubt: f.doubtAge(asOf, valuationDate, staleDays)}
	for _, h := range tenors {
		if !isGap(row.At(h.Column)) {
			curve.Points = append(curve.Points, Point{
				f.cells.Field(curveColumn("maturity"), f.header, h.Column),
				[]table.Field{f.quote(l, row, h.Column)}, f.compounding(l, row, h.Column),
			})
		}
	}
	return curve, f.checkLabel(l, tenors[0], curve.Points, valuationDate)
}

// historyOrder takes the Treasury's dates month first where they prove nothing,
// unless they would lie closer together the other way round.
func (f *File) historyOrder(position int) order {
	if o := f.orderOf(position); o != unknownOrder || !f.isTreasury() {
		return o
	}
	span := func(o order) (time.Duration, bool) {
		first, okFirst := inOrder(f.rows[0].At(position), o)
		last, okLast := inOrder(f.rows[len(f.rows)-1].At(position), o)
		return last.Sub(first).Abs(), okFirst && okLast
	}
	byMonth, ok := span(monthFirst)
	if byDay, _ := span(dayFirst); ok && byMonth <= byDay && f.grid.Delimiter == ',' {
		return monthFirst
	}
	return unknownOrder
}

// looksDecimal reports whether a row's bare numbers are all too small for percent.
func (f *File) looksDecimal(row *grid.Row) (small bool) {
	for _, h := range f.header.Entries[1:] {
		x, bare := bareNumber(f.quote(label{}, row, h.Column))
		if bare && math.Abs(x) >= percentSlip {
			return false
		}
		small = small || bare
	}
	return small
}
