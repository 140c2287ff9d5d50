package sheets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/cell"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/grid"
	"hhwdesk/sheets/internal/table"
)

// A schedule is the cash dividends of a name on Dividends, or of one cell, as
// seen from one valuation date.
type schedule struct {
	name          string // Empty for a cell's own pairs.
	text          string // The name, or else the pairs to come.
	number        int    // The same for schedules with the same dividends to come.
	valuationDate time.Time
	entries       []dividend            // All of them, in order of time.
	coming        []pricer.CashDividend // Those after the valuation date, one for each time.
	err           error
}

// A dividend remembers the cell of its amount.
type dividend struct {
	table.Payment
	field table.Field
}

// isPast counts today in: a spot quoted on its ex-date has already dropped.
func (d dividend) isPast() bool { return d.Time <= 0 }

// A dividendSheet is Dividends. A schedule is built when a trade first needs it,
// so a fault spoils only the trades that depend on it.
type dividendSheet struct {
	namedRows
	built   map[scheduleKey]*schedule
	numbers map[string]int // By the dividends to come, in full.
	used    []*schedule    // Those without a fault, in order of first use.
}

type scheduleKey struct {
	name          string     // Of rows on the sheet,
	place         grid.Place // or else the cell with the pairs.
	valuationDate time.Time
}

func dividendField(record table.Record, name string) table.Field {
	return record.Field(column.Find(column.Dividends, name))
}

func newDividendSheet(g *grid.Grid) *dividendSheet {
	return &dividendSheet{
		namedRows: readNamedRows(g, column.Dividends, "schedule", "date", "amount"),
		built:     map[scheduleKey]*schedule{}, numbers: map[string]int{},
	}
}

// resolve returns the schedule that a cash_dividends field stands for, or nil if none.
func (s *dividendSheet) resolve(f table.Field, valuationDate time.Time) (*schedule, error) {
	text := f.Cell.String()
	key := scheduleKey{name: column.Key(text), valuationDate: valuationDate}
	records := s.byName[key.name]
	_, errClock := time.Parse(time.TimeOnly, text)
	switch {
	case records != nil && s.err == nil:
	case text == "" || text == "0" || key.name == "none":
		return nil, nil //nolint:nilnil // Most models have no schedule.
	case errClock == nil || f.Cell.Kind == cell.Date:
		return nil, f.Errorf("must be %s (a spreadsheet takes 1:2 for a time of day: enter 1Y:2)", f.Column.Accepts())
	case strings.Contains(cell.Narrow(text), ":") && records == nil:
		key.name, key.place = "", f.Place()
	case s.err != nil: // There is no telling whether the name is on the sheet.
		return nil, s.err
	default:
		return nil, f.Errorf("must be %s, and Dividends has %s%s", f.Column.Accepts(), listNames(s.names), suggestName(text, s.names))
	}
	if s.built[key] == nil {
		s.built[key] = s.build(f, records, valuationDate)
	}
	return s.built[key], s.built[key].err
}

func (s *dividendSheet) build(f table.Field, records []table.Record, valuationDate time.Time) *schedule {
	built := &schedule{valuationDate: valuationDate}
	if records == nil {
		built.entries, built.err = dividendsInCell(f, valuationDate)
	} else {
		built.name = dividendField(records[0], "schedule").Cell.String()
		built.entries, built.err = dividendsInRows(records, valuationDate)
	}
	if built.err == nil {
		built.err = built.settle()
	}
	if built.err != nil {
		return built
	}
	coming := fmt.Sprint(built.coming)
	s.numbers[coming] = cmp.Or(s.numbers[coming], len(s.numbers)+1)
	built.number, built.text = s.numbers[coming], cmp.Or(built.name, spellDividends(built.coming))
	s.used = append(s.used, built)
	return built
}

func dividendsInCell(f table.Field, valuationDate time.Time) ([]dividend, error) {
	payments, err := f.Payments(valuationDate)
	entries := make([]dividend, len(payments))
	for i, payment := range payments {
		entries[i] = dividend{payment, f}
	}
	return entries, err
}

func dividendsInRows(records []table.Record, valuationDate time.Time) ([]dividend, error) {
	entries := make([]dividend, len(records))
	for i, record := range records {
		f := dividendField(record, "amount")
		_, errName := dividendField(record, "schedule").Read(valuationDate)
		date, errDate := dividendField(record, "date").Read(valuationDate)
		amount, errAmount := f.Read(valuationDate)
		if err := cmp.Or(errName, errDate, errAmount); err != nil {
			return nil, err
		}
		entries[i] = dividend{table.Payment{Time: date.Number, Amount: amount.Number}, f}
	}
	return entries, nil
}

// settle finds the dividends to come. Two on one date add up, as a regular and a
// special one do, but the same one twice was probably pasted twice.
func (s *schedule) settle() error {
	slices.SortStableFunc(s.entries, func(a, b dividend) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Amount, b.Amount))
	})
	for i, d := range s.entries {
		switch last := len(s.coming) - 1; {
		case d.isPast() || d.Amount == 0:
		case last < 0 || d.Time-s.coming[last].Time >= sameMoment:
			s.coming = append(s.coming, pricer.CashDividend(d.Payment))
		case d.Amount != s.entries[i-1].Amount:
			s.coming[last].Amount += d.Amount
		case s.name == "":
			return d.field.Errorf("must not hold %g twice at %s years (if both are paid, enter their sum)", d.Amount, spellYears(d.Time))
		default:
			return d.field.Errorf("must not repeat the date and amount of %s (if both are paid, enter their sum)", s.entries[i-1].field.Place())
		}
	}
	return nil
}

// doubt questions dividends that use up the spot before a trade's maturity. The
// model allows them, but they are far more often typed in cents or pence.
func (s *schedule) doubt(t *Trade) string {
	if s == nil {
		return ""
	}
	sum := 0.0
	for _, d := range s.entries {
		if d.isPast() || d.Time > t.Contract.Maturity {
			continue
		}
		// Only the coming year's are added: those of decades may well exceed the spot.
		if d.Time > 1 {
			sum = 0
		}
		if sum += d.Amount; sum >= t.Model.Spot {
			return d.field.Errorf("so dividends of %g use up the spot, %g (are they in the same unit?)", sum, t.Model.Spot).Error()
		}
	}
	return ""
}

func spellDividends(dividends []pricer.CashDividend) string {
	pairs := make([]string, len(dividends))
	for i, d := range dividends {
		pairs[i] = spellYears(d.Time) + ":" + cell.Format(d.Amount)
	}
	return strings.Join(pairs, " ")
}

// allNotes says what was left out: past dividends, and schedules that no trade names.
func (s *dividendSheet) allNotes() []string {
	notes := slices.Clone(s.notes)
	for _, used := range s.used {
		if len(used.entries) > 0 && used.entries[0].isPast() {
			notes = append(notes, fmt.Sprintf("Dividends on or before the valuation date were left out, starting at %s.", used.entries[0].field.Place()))
			break
		}
	}
	asked := map[string]bool{}
	for key := range s.built {
		asked[key.name] = true
	}
	if idle := slices.DeleteFunc(slices.Clone(s.names), func(name string) bool { return asked[column.Key(name)] }); len(idle) > 0 {
		notes = append(notes, fmt.Sprintf("Dividends has %s, which no trade's cash_dividends names.", listNames(idle)))
	}
	return notes
}
