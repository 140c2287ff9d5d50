package sheets

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"hhwdesk/sheets/internal/grid"
)

// bytesAllocated counts garbage too, so it bounds the peak memory of work.
func bytesAllocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestWorkbookPastALimitIsRefused(t *testing.T) {
	const sharedStrings = "xl/sharedStrings.xml"
	addRows := func(parts map[string]string, rows string) {
		parts[tradesPart] = strings.Replace(parts[tradesPart], "</sheetData>", rows+"</sheetData>", 1)
	}
	for want, change := range map[string]func(parts map[string]string){
		"MB of text": func(parts map[string]string) {
			const size = 30_000
			parts[sharedStrings] = "<sst><si><t>" + strings.Repeat("a", size) + "</t></si></sst>"
			addRows(parts, strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, grid.MaxTextBytes/size))
		},
		"MB in one XML element": func(parts map[string]string) {
			addRows(parts, "<row>"+strings.Repeat(" ", grid.MaxElementBytes+1<<16)+"</row>")
		},
		"MB of styles, names and links": func(parts map[string]string) {
			parts["xl/styles.xml"] += strings.Repeat(" ", grid.MaxIndexBytes)
		},
		// The broken XML shows that these rows are counted before they are parsed.
		"rows on a sheet": func(parts map[string]string) {
			addRows(parts, "</broken>"+strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, grid.MaxRows))
		},
		"parts in a workbook": func(parts map[string]string) {
			for i := range grid.MaxParts {
				parts[strconv.Itoa(i)] = ""
			}
		},
		"1000 columns": func(parts map[string]string) {
			parts[tradesPart] = sheetXML("type,strike,maturity" + strings.Repeat(",x", grid.MaxHeaders))
		},
	} {
		parts := unzip(t, typedSheets{"Trades": oneTrade}.workbook(t, withStyledCell("D1", "note", excelize.Style{})))
		change(parts)
		_, err := Read("book.xlsx", zipped(t, parts), readOptions)
		wantFault(t, err, "the file is too large")
		wantFault(t, err, want)
	}
}

func TestUsersPartsAreCopiedWithoutBeingHeld(t *testing.T) {
	const size = 64 << 20
	data := flatBook.workbook(t, func(f *excelize.File) error {
		f.Pkg.Store("xl/embeddings/data.bin", make([]byte, size))
		return nil
	})
	used := bytesAllocated(func() {
		_, err := reportOn(t, "book.xlsx", data).Workbook()
		mustSucceed(t, err)
	})
	if used > size/2 {
		t.Errorf("allocated %d MB", used>>20)
	}
}

// largeBook returns a CSV or workbook of trades that share one model, or each have their own.
func largeBook(t testing.TB, format string, rows int, distinct bool) []byte {
	t.Helper()
	var text strings.Builder
	text.WriteString("type,strike,maturity," + hestonHeaders)
	for i := range rows {
		spot := 1
		if distinct {
			spot += i
		}
		fmt.Fprintf(&text, "\ncall,%d,1,%d%s", i+1, spot, hestonCells)
	}
	if format == "csv" {
		return []byte(text.String())
	}
	parts := unzip(t, flatBook.workbook(t))
	parts[tradesPart] = sheetXML(text.String())
	return zipped(t, parts)
}

func readAndWrite(t testing.TB, format string, data []byte) {
	t.Helper()
	report := reportOn(t, "book."+format, data)
	if format == "csv" {
		report.CSV()
		return
	}
	_, err := report.Workbook()
	mustSucceed(t, err)
}

func BenchmarkReadAndWrite(b *testing.B) {
	for _, format := range []string{"csv", "xlsx"} {
		for _, distinct := range []bool{false, true} {
			for _, rows := range []int{5_000, 50_000} {
				b.Run(fmt.Sprintf("%s/distinct=%t/%d", format, distinct, rows), func(b *testing.B) {
					data := largeBook(b, format, rows, distinct)
					for b.Loop() {
						readAndWrite(b, format, data)
					}
				})
			}
		}
	}
}
