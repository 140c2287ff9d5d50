//go:build slow

package job

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"hhwdesk/templates"
)

func TestPaperWorkbookMeetsThePrintedAndTrueValues(t *testing.T) {
	data, err := templates.Workbook("paper")
	if err != nil {
		t.Fatal(err)
	}
	outcome, err := Run(t.Context(), Input{Path: "paper.xlsx", Data: data}, "paper.priced.xlsx", Options{})
	if err != nil || outcome.Err != nil || outcome.Tally.Failed > 0 {
		t.Fatal(err, outcome.Err, outcome.Tally)
	}
	file, err := excelize.OpenReader(bytes.NewReader(outcome.Data), excelize.Options{RawCellValue: true})
	if err != nil {
		t.Fatal(err)
	}
	sheet := func(name string) [][]string {
		rows, err := file.GetRows(name)
		if err != nil {
			t.Fatal(err)
		}
		return rows
	}
	checkPaperResults(t, sheet("Results"))
	for _, c := range []struct {
		sheet, title string
		tables       int
	}{
		{"Comparison", ": price", 13}, {"Comparison", ": implied vol", 7}, {"Comparison", ": seconds", 2}, {"Comparison", ": ratio", 2},
		{"Smile", "strike / spot", 2}, {"Convergence", "time steps", 6},
	} {
		found := slices.DeleteFunc(sheet(c.sheet), func(row []string) bool { return len(row) == 0 || !strings.HasSuffix(row[0], c.title) })
		if len(found) != c.tables {
			t.Errorf("%s has %q %d times, want %d", c.sheet, c.title, len(found), c.tables)
		}
	}
}

func checkPaperResults(t *testing.T, rows [][]string) {
	t.Helper()
	checked := 0
	for _, row := range rows[1:] {
		number := func(header string) float64 {
			if at := slices.Index(rows[0], header); at < len(row) && row[at] != "" {
				x, _ := strconv.ParseFloat(row[at], 64)
				return x
			}
			return math.NaN()
		}
		id, method, status := row[0], row[1], row[2]
		against := "true_price"
		var within float64
		switch oneYear := strings.HasPrefix(id, "european") || strings.HasPrefix(id, "american"); {
		case strings.HasPrefix(id, "figure"):
			continue
		case method == "HTFD":
			within = 0.005 + 0.002 // The tolerance, and the true values' own error.
		case method == "SCF":
			within = 3e-6
		case method == "AMC" && oneYear:
			within = 2.5 * number("error_estimate") // Five standard errors.
		case strings.HasSuffix(id, "HTFD1 200") && oneYear:
			against, within = "printed_price", 0.02
		default:
			continue
		}
		if checked++; status != "ok" || !(math.Abs(number("price")-number(against)) <= within) {
			t.Errorf("%s: %s at %g, want within %g of the %s %g", id, status, number("price"), within, against, number(against))
		}
	}
	if want := 39 + 12 + 15 + 6; checked != want {
		t.Errorf("checked %d rows, want %d", checked, want)
	}
}
