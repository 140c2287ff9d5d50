//go:build slow

package sheets

import (
	"runtime"
	"strings"
	"testing"

	"hhwdesk/sheets/internal/grid"
)

func TestMemoryIsLinearInRowsAndUnder1GB(t *testing.T) {
	for _, format := range []string{"csv", "xlsx"} {
		for _, distinct := range []bool{false, true} {
			cost := func(rows int) float64 {
				data := largeBook(t, format, rows, distinct)
				return float64(bytesAllocated(func() { readAndWrite(t, format, data) }))
			}
			if ratio := cost(50_000) / cost(5_000); ratio > 13 {
				t.Errorf("%s, distinct models %t: ten times the rows allocate %.1f times as much", format, distinct, ratio)
			}
		}
	}
	var stats runtime.MemStats
	if runtime.ReadMemStats(&stats); stats.Sys > 1<<30 { // Sys never shrinks.
		t.Errorf("the process has held %d MB", stats.Sys>>20)
	}
}

func TestRowsAndCellsAreCountedExactly(t *testing.T) {
	const filled, blank = `<row><c r="Z"><v>1</v></c></row>`, `<row><c t="str"><f>""</f><v></v></c><c t="inlineStr"><is><t>&#32;</t></is></c></row>`
	with := func(rows string) []byte {
		return rezip(t, flatBook.workbook(t), tradesPart, "</sheetData>", rows+"</sheetData>")
	}
	soundTrades(t, with(strings.Repeat(filled, grid.MaxRows-2)+blank))
	_, err := Read("book", with(strings.Repeat(filled, grid.MaxRows-1)), readOptions)
	wantFault(t, err, "300000 rows")
	_, err = Read("book", with(strings.Repeat("<row>"+strings.Repeat("<c><v>1</v></c>", 100)+"</row>", grid.MaxCells/100)), readOptions)
	wantFault(t, err, "8000000 cells")
}

func TestAMillionEmptyStyledRowsDoNotCount(t *testing.T) {
	empty := strings.Repeat(`<row s="0" customFormat="1"><c s="0"/></row>`, 1_000_000)
	data := rezip(t, flatBook.workbook(t), tradesPart, "</sheetData>", empty+"</sheetData>")
	if trades := soundTrades(t, data); len(trades) != 1 {
		t.Errorf("got %d trades", len(trades))
	}
}
