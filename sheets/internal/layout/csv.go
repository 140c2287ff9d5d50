package layout

import (
	"bytes"
	"encoding/csv"
	"strconv"
	"strings"
)

// CSV returns the table's header and rows as UTF-8. It starts with a byte-order
// mark, without which Excel assumes the local code page.
func CSV(table Table) []byte {
	buf := bytes.NewBufferString("\uFEFF")
	buf.Grow(csvSize(table))
	w := csv.NewWriter(buf)
	var record []string
	write := func(cells []Cell) {
		record = record[:0]
		for _, c := range cells {
			record = append(record, csvField(c))
		}
		_ = w.Write(record) // A bytes.Buffer cannot fail.
	}
	write(headers(table.Columns))
	for row := range table.Rows {
		write(row.Cells)
	}
	w.Flush()
	return buf.Bytes()
}

// csvSize is a little more than most tables take. A buffer that doubled as it
// filled would hold a large result three times over.
func csvSize(table Table) int {
	const numberBytes, markBytes = 20, 3 // A comma and quotes.
	size := 0
	for row := range table.Rows {
		for _, c := range row.Cells {
			if size += len(c.text) + markBytes; c.isNumber {
				size += numberBytes
			}
		}
	}
	return size
}

// csvField puts an apostrophe before text that a spreadsheet would run as a
// formula, which quoting does not prevent.
func csvField(c Cell) string {
	if c.isNumber {
		return string(appendNumber(nil, c.number))
	}
	text := clean(c.text)
	if text == "" || !strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		return text
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil && strings.Trim(text[1:], "0123456789.") == "" && text[0] == '-' {
		return text // A negative number, as the user spelled it.
	}
	return "'" + text
}

func headers(columns []Column) []Cell {
	cells := make([]Cell, len(columns))
	for i, c := range columns {
		cells[i] = Text(c.Header)
	}
	return cells
}
