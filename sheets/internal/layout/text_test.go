package layout

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestNumbersKeepEveryDigit(t *testing.T) {
	for _, x := range []float64{math.Pi, math.Nextafter(0.3, 1), -1.0 / 3e9, 1e300, 5e-324, 0} {
		rows := must(open(must(New(listOf("S", Number(x))))).GetRows("S"))
		if got := must(strconv.ParseFloat(rows[1][0], 64)); got != x {
			t.Errorf("wrote %v, read %v", x, got)
		}
	}
}

func TestAbsentNumbersAreEmpty(t *testing.T) {
	for _, c := range []Cell{Number(math.NaN()), Number(math.Inf(-1)), Positive(0)} {
		checkCell(t, must(New(listOf("S", c))), "S", "A2", "")
	}
}

func TestTextStaysText(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "=1+1", "007": "007", " <a&b> ": " <a&b> ", "_x0041_": "_x0041_", "a\r\nb": "a\r\nb",
		"a\x00b\xff\uFFFE":         "a\uFFFDb\uFFFD\uFFFD",
		strings.Repeat("😀", 20000): strings.Repeat("😀", 16383) + "…",
	} {
		workbook := must(New(listOf("S", Text(text))))
		checkSound(t, workbook)
		checkCell(t, workbook, "S", "A2", want)
		if f := open(workbook); must(f.GetCellType("S", "A2")) != excelize.CellTypeInlineString || must(f.GetCellFormula("S", "A2")) != "" {
			t.Errorf("%.20q is not plain text", text)
		}
	}
}

func TestEchoMakesNumbersOnlyWithoutLoss(t *testing.T) {
	for text, want := range map[string]bool{
		"12.5": true, "-3": true, "1E-3": true, "0.10000000000000001": true,
		"007": false, "1.10": false, "12E3": false, "123456789012345678": false, "NaN": false, "+44": false, "": false,
	} {
		if got := Echo(text).isNumber; got != want {
			t.Errorf("%q is a number: %v", text, got)
		}
	}
}

func TestCSV(t *testing.T) {
	table := listOf("S",
		Number(-1.25), Number(math.Copysign(0, -1)), Number(math.Pi), Text("-0.50"), Text("a,\"é\""),
		Text("=1+1"), Text("+1"), Text("-1+1"), Text("-Inf"), Text("@a"), Text("\ta"), Text("\ra"),
	).Tables[0]
	table.Columns[0].Header = "=x"
	want := "\uFEFF'=x\n-1.25\n0\n3.141592653589793\n-0.50\n\"a,\"\"é\"\"\"\n'=1+1\n'+1\n'-1+1\n'-Inf\n'@a\n'\ta\n\"'\ra\"\n"
	if got := string(CSV(table)); got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
