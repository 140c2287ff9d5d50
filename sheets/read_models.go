package sheets

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/grid"
	"hhwdesk/sheets/internal/table"
)

// A modelSheet is Models, and the models that trades have made of it.
type modelSheet struct {
	*table.Table
	name       *column.Column
	parameters []*column.Column
	kappaR     *column.Column
	names      []string
	byName     map[string][]*table.Record
	shared     map[string]*pricer.Model // By modelKey.
}

func newModelSheet(g *grid.Grid) (*modelSheet, error) {
	rows, err := table.New(g, column.Models)
	if err != nil {
		return nil, err
	}
	s := &modelSheet{
		Table: rows, name: column.Find(column.Models, "model"), kappaR: tradeColumn("kappa_r"),
		byName: map[string][]*table.Record{}, shared: map[string]*pricer.Model{},
	}
	s.parameters = slices.DeleteFunc(column.Of(column.Models), func(c *column.Column) bool { return c == s.name })
	for i, record := range rows.Records {
		if name := record.Field(s.name).Cell.String(); name != "" {
			s.names = append(s.names, name)
			s.byName[column.Key(name)] = append(s.byName[column.Key(name)], &rows.Records[i])
		}
	}
	return s, nil
}

// find returns the name and the row of a trade's model. There is no row if the
// trade has to be self-contained, and then a name is only a label.
func (s *modelSheet) find(row tradeRow, link *column.Column) (string, *table.Record, error) {
	f := row.trade.Field(link)
	if fallback := row.settings.Field(s.name); f.Cell.IsEmpty() && !fallback.Cell.IsEmpty() {
		f = fallback
	}
	name, err := f.Read(time.Time{})
	switch matches := s.byName[column.Key(name.Text)]; {
	case err != nil || len(s.Records) == 0:
		return name.Text, nil, err
	case name.Text == "" && len(s.Records) == 1:
		return s.Records[0].Field(s.name).Cell.String(), &s.Records[0], nil
	case name.Text == "" && s.isSelfContained(row):
		return "", nil, nil
	case name.Text == "" || len(matches) == 0:
		return name.Text, nil, f.Errorf("must name a row of Models, which has %s%s", listNames(s.names), suggestName(name.Text, s.names))
	case len(matches) > 1:
		return name.Text, nil, matches[1].Field(s.name).Errorf("must differ from the name in %s", matches[0].Field(s.name).Place())
	default:
		return matches[0].Field(s.name).Cell.String(), matches[0], nil
	}
}

// suggestName searches only so many names, to keep the cost of bad rows linear.
func suggestName(name string, names []string) string {
	return table.Suggest(name, names[:min(len(names), 50)])
}

func (s *modelSheet) isSelfContained(row tradeRow) bool {
	return !slices.ContainsFunc(s.parameters, func(c *column.Column) bool { return c.Required && row.field(c).Cell.IsEmpty() })
}

// share checks the trade's model, and swaps it for an identical earlier one.
func (s *modelSheet) share(t *Trade, row tradeRow) error {
	if f := row.field(s.kappaR); t.Model.SigmaR != 0 && f.Cell.IsEmpty() {
		return f.Errorf("must be %s, since sigma_r is not 0", f.Column.Accepts())
	}
	key := s.modelKey(t)
	if earlier := s.shared[key]; earlier != nil {
		t.Model = earlier
		return nil
	}
	if err := pricer.CheckModel(t.Model); err != nil {
		return row.locate(err)
	}
	s.shared[key] = t.Model
	return nil
}

// modelKey is the same for two trades only if their models are identical.
func (s *modelSheet) modelKey(t *Trade) string {
	key := make([]byte, 0, 256)
	for _, c := range s.parameters {
		switch value := t.understood(c).(type) {
		case float64:
			key = binary.LittleEndian.AppendUint64(append(key, '#'), math.Float64bits(value))
		default:
			key = fmt.Appendf(key, "%q", value)
		}
	}
	if t.schedule != nil {
		key = fmt.Append(key, "#", t.schedule.number)
	}
	if t.rateCurve != "" || t.dividendCurve != "" {
		key = t.valuationDate.AppendFormat(key, time.DateOnly)
	}
	return string(key)
}
