package sheets

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"hhwdesk/sheets/internal/cell"
	"hhwdesk/sheets/internal/layout"
	"hhwdesk/sheets/internal/xlsxfile"
)

// Each output sheet in a copy of a workbook bears a seal of three words:
//
//	1:INPUTS RESULTS COUNT
//
// the format and a hash of the input sheets' cells, a hash of what they came to,
// and the number of output sheets. No byte of the file and no timing goes into
// it, so it outlasts a program that saves the same cells in its own way.
const sealFormat = "1:"

// Seal returns a text that two workbooks share if their output sheets were made
// from the same inputs, with the same results. It is empty if the workbook
// cannot be read, has no output sheets, or has lost one.
func Seal(workbook []byte) string {
	outline, err := xlsxfile.ReadOutline(workbook)
	if err != nil {
		return ""
	}
	names, seals := outputsOf(outline)
	if seals = slices.Compact(seals); len(seals) != 1 || !strings.HasSuffix(seals[0], fmt.Sprint(" ", len(names))) {
		return ""
	}
	return seals[0]
}

// HasSealedInputs reports whether the workbook is sound, and its input sheets
// still hold the cells from which its output sheets were made.
func HasSealedInputs(workbook []byte) bool {
	inputs, _, _ := strings.Cut(Seal(workbook), " ")
	file := source{data: workbook}
	_, err := loadWorkbook(&file)
	return err == nil && inputs == sealFormat+file.inputs
}

func outputsOf(outline *xlsxfile.Outline) (names, seals []string) {
	for _, s := range outline.Sheets {
		if seal, isOutput := layout.MarkOf(s.Name, s.Defined); isOutput {
			names, seals = append(names, s.Name), append(seals, seal)
		}
	}
	return names, seals
}

func sealed(output []layout.Sheet, inputs, results string) []layout.Sheet {
	for i := range output {
		output[i].Seal = fmt.Sprint(sealFormat, inputs, " ", results, " ", len(output))
	}
	return output
}

func shortHash(text string) string { return fmt.Sprintf("%.16x", sha256.Sum256([]byte(text))) }

// hash covers every cell of the input sheets, with its address and kind.
func (s inputSheets) hash() string {
	sum := sha256.New()
	var line []byte
	for _, sheet := range slices.Sorted(maps.Keys(s)) {
		g := s[sheet]
		_, _ = fmt.Fprintf(sum, "%q %t %d\n", g.Name, g.Date1904, len(g.Rows))
		for _, row := range g.Rows {
			line = appendCounts(line[:0], row.Number, len(row.Entries))
			for _, e := range row.Entries {
				text := asResaved(e.Cell)
				line = append(appendCounts(line, e.Column, int(e.Kind), len(text)), text...)
			}
			_, _ = sum.Write(line)
		}
	}
	return fmt.Sprintf("%.16x", sum.Sum(nil))
}

func appendCounts(to []byte, counts ...int) []byte {
	for _, n := range counts {
		to = binary.AppendVarint(to, int64(n))
	}
	return to
}

// asResaved rounds a fraction to the 15 digits that LibreOffice saves. A whole
// number may be a label or a seed, so it keeps them all.
func asResaved(c cell.Cell) string {
	if c.IsNumber() {
		if x, err := strconv.ParseFloat(c.Text, 64); err == nil && x != math.Trunc(x) {
			return strconv.FormatFloat(x, 'g', 15, 64)
		}
	}
	return c.String()
}

// hash covers the prices, and what the output shows that no input cell settles.
func (r *Report) hash() string {
	sum := sha256.New()
	_, _ = fmt.Fprintf(sum, "%q %q %q %s\n", r.Version, r.Book.source.name, r.Book.notes, r.Book.ValuationDate.Format(time.DateOnly))
	for _, file := range r.Book.curveFiles {
		_, _ = fmt.Fprintf(sum, "%q %x\n", file.Path, sha256.Sum256(file.Data))
	}
	for o := range r.outcomes {
		_, _ = fmt.Fprintf(sum, "%s %s %x %q\n", o.method, o.Status, math.Float64bits(o.Price), o.Message)
	}
	for _, line := range r.Book.FitSummary().Fits {
		_, _ = fmt.Fprintf(sum, "%q\n", line)
	}
	for _, t := range r.ScenarioTotals() {
		_, _ = fmt.Fprintf(sum, "%x %d %q\n", math.Float64bits(t.PnL), t.missing, t.Fault)
	}
	return fmt.Sprintf("%.16x", sum.Sum(nil))
}
