package sheets

import (
	"cmp"
	"errors"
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

// A Scenario is one row of Scenarios.
type Scenario struct {
	Name  string
	Shift pricer.Shift
	Err   error // Why the row cannot be run.

	record table.Record
}

// A shiftColumn is a column of Scenarios, with the part of a Shift that it holds.
type shiftColumn struct {
	name string
	of   func(*pricer.Shift) *float64
}

var shiftColumns = []shiftColumn{
	{"spot_shift", func(s *pricer.Shift) *float64 { return &s.Spot }},
	{"vol_shift", func(s *pricer.Shift) *float64 { return &s.Vol }},
	{"rate_shift", func(s *pricer.Shift) *float64 { return &s.Rate }},
	{"days", func(s *pricer.Shift) *float64 { return &s.Days }},
}

func (s *Scenario) field(name string) table.Field {
	return s.record.Field(column.Find(column.Scenarios, name))
}

// Locate puts the scenario's cell to a fault that pricer.Shifted found.
func (s *Scenario) Locate(err error) error {
	if input, ok := errors.AsType[*pricer.InputError](err); ok && column.Find(column.Scenarios, input.Fields[0]) != nil {
		return s.field(input.Fields[0]).Errorf("%s", input.Want)
	}
	return err
}

// readScenarios runs after the trades are read. No fault in it spoils them.
func (b *Book) readScenarios(g *grid.Grid) {
	rows, err := table.New(g, column.Scenarios)
	if err == nil && len(rows.Records) > 0 {
		err = cmp.Or(rows.Require("scenario"), checkUnknownShifts(g, rows), checkRiskRows(g, len(b.Trades), len(rows.Records)))
	}
	if b.ScenariosErr = err; err != nil {
		return
	}
	b.notes = append(b.notes, rows.Notes...)
	names := map[string]grid.Place{}
	for _, record := range rows.Records {
		b.Scenarios = append(b.Scenarios, readScenario(record, names))
	}
}

// checkUnknownShifts refuses a column that looks like a shift and is none of
// ours, since a scenario without it would not be the one that was meant.
func checkUnknownShifts(g *grid.Grid, rows *table.Table) error {
	for _, header := range rows.Extras {
		names := func(word string) bool { return strings.Contains(column.Key(header.Text), word) }
		if column.Find(column.Models, header.Text) != nil || slices.ContainsFunc([]string{"shift", "shock", "bump"}, names) {
			return fmt.Errorf("%s: %s is not a known name: a scenario has only spot_shift, vol_shift, rate_shift and days (if it is a note, rename it)",
				g.Place(rows.HeaderRow(), header.Column), cell.Quote(header.Text))
		}
	}
	first := Scenario{record: rows.Records[0]}
	if !slices.ContainsFunc(shiftColumns, func(c shiftColumn) bool { return first.field(c.name).HasHeader() }) {
		return fmt.Errorf("%s: the headers must have one of spot_shift, vol_shift, rate_shift and days", g.Place(rows.HeaderRow(), 1))
	}
	return nil
}

func checkRiskRows(g *grid.Grid, trades, scenarios int) error {
	if trades == 0 {
		return fmt.Errorf("%s: there are no trades to reprice", g.Name)
	}
	if scenarios > grid.MaxRiskRows/trades {
		return fmt.Errorf("%s: %d scenarios on %d trades are past the limit of %d rows of Risk: keep at most %d scenarios, or split the book",
			g.Name, scenarios, trades, grid.MaxRiskRows, grid.MaxRiskRows/trades)
	}
	return nil
}

// readScenario adds the row's name to those taken. Names differ by more than
// case, but a dash counts, as in "spot -5" and "spot 5".
func readScenario(record table.Record, taken map[string]grid.Place) Scenario {
	s := Scenario{record: record}
	label := s.field("scenario")
	name, err := label.Read(time.Time{})
	s.Name = cmp.Or(name.Text, fmt.Sprint("row ", record.Row()))
	switch first, repeated := taken[strings.ToLower(s.Name)]; {
	case label.Cell.IsEmpty():
		err = label.Errorf("must be the scenario's name")
	case repeated:
		err = label.Errorf("must differ from the name in %s", first)
	default:
		taken[strings.ToLower(s.Name)] = label.Place()
	}
	s.Err = err
	for _, c := range shiftColumns {
		value, err := s.field(c.name).Read(time.Time{})
		if *c.of(&s.Shift) = value.Number; err != nil && s.Err != nil {
			err = fmt.Errorf("%w; %w", s.Err, err)
		}
		s.Err = cmp.Or(err, s.Err)
	}
	return s
}
