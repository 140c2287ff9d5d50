// Package csvfile reads delimited text as spreadsheets and editors save it.
package csvfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"

	"hhwdesk/sheets/internal/cell"
	"hhwdesk/sheets/internal/grid"
)

// Read returns the file as a sheet of the given name. The delimiter is the one
// that sets apart the most fields for which isHeader holds.
func Read(name string, data []byte, isHeader func(string) bool) (*grid.Grid, error) {
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	text, delimiter := cutHint(text)
	if delimiter == 0 {
		delimiter = detectDelimiter(text, isHeader)
	}
	for line := range strings.Lines(text) {
		if strings.Count(line, string(delimiter)) >= excelize.MaxColumns {
			return nil, grid.TooLarge(excelize.MaxColumns, "fields in a row")
		}
	}
	g := &grid.Grid{Name: name, Delimiter: delimiter}
	if err = parse(g, text, false); errors.Is(err, csv.ErrBareQuote) {
		g.Rows = nil
		err = parse(g, text, true)
	}
	return g, err
}

const delimiters = ",;\t|"

// cutHint removes a first line such as "sep=;", and returns its delimiter.
func cutHint(text string) (string, rune) {
	first, rest, _ := strings.Cut(text, "\n")
	hint, found := strings.CutPrefix(strings.ToLower(strings.Trim(first, `" `)), "sep=")
	if !found || hint == "" || !strings.Contains(delimiters+":~^", hint[:1]) {
		return text, 0
	}
	return rest, rune(hint[0])
}

func detectDelimiter(text string, isHeader func(string) bool) rune {
	const searchedBytes = 32 << 10
	best, most := ',', 0
	for line := range strings.Lines(text[:min(len(text), searchedBytes)]) {
		for _, delimiter := range delimiters {
			if !strings.ContainsRune(line, delimiter) {
				continue
			}
			headers := 0
			for field := range strings.SplitSeq(line, string(delimiter)) {
				if isHeader(strings.Trim(field, "\" \n")) {
					headers++
				}
			}
			if headers > most {
				best, most = delimiter, headers
			}
		}
		if most > 2 {
			break
		}
	}
	return best
}

// parse fills g. With bareQuotes, a quote may stand inside a field. No field may
// then span lines, since an unclosed quote would swallow rows unnoticed.
func parse(g *grid.Grid, text string, bareQuotes bool) error {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = g.Delimiter, -1, true
	reader.LazyQuotes, reader.TrimLeadingSpace = bareQuotes, g.Delimiter != '\t'
	var budget grid.Budget
	var row grid.Row
	innerLines := 0 // Line ends inside fields, which start no row.
	for {
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("the quotes do not pair up: %w", err)
		}
		line, _ := reader.FieldPos(0)
		row = grid.Row{Number: line - innerLines, Entries: row.Entries[:0], Fields: len(fields)}
		for i, field := range fields {
			innerLines += strings.Count(field, "\n")
			if c := cell.Typed(unwrapText(field)); !c.IsEmpty() {
				row.Entries = append(row.Entries, grid.Entry{Cell: c, Column: i + 1})
			}
		}
		if bareQuotes && innerLines > 0 {
			return fmt.Errorf("the quotes do not pair up: one on line %d is not closed on that line", line)
		}
		row.Unended = reader.InputOffset() == int64(len(text)) && !strings.HasSuffix(text, "\n")
		if err := budget.Append(g, row); err != nil {
			return err
		}
	}
}

// unwrapText undoes ="007", with which exporters keep leading zeros in Excel.
func unwrapText(field string) string {
	inner, found := strings.CutPrefix(field, `="`)
	if found && inner != "" && strings.IndexByte(inner, '"') == len(inner)-1 {
		return inner[:len(inner)-1]
	}
	return field
}
