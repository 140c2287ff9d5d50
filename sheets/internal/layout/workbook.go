package layout

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"

	"hhwdesk/sheets/internal/grid"
)

// marker is a name, defined on each output sheet, whose value is the name that
// we gave the sheet. Excel and LibreOffice keep it when they save. A sheet that
// the user has renamed or copied no longer matches its marker, and is theirs.
const marker = "hhwdesk_output"

// New returns a workbook that holds only the given sheets. It opens on the
// first output sheet, or else on the first sheet.
func New(sheets ...Sheet) ([]byte, error) {
	f := excelize.NewFile()
	const placeholder = "hhwdesk placeholder"
	err := errors.Join(
		f.SetDocProps(&excelize.DocProperties{Creator: "hhwdesk"}),
		f.SetSheetName(f.GetSheetName(0), placeholder),
	)
	if err != nil {
		return nil, err
	}
	plans, err := addSheets(f, sheets)
	if err != nil {
		return nil, err
	}
	if err := f.DeleteSheet(placeholder); err != nil {
		return nil, err
	}
	f.SetActiveSheet(slices.IndexFunc(sheets, func(s Sheet) bool { return !s.Input }))
	return save(f, plans, &original{styles: stylesPart})
}

// Extend returns a copy of a workbook in which the given sheets replace all
// earlier output. They go last, so the user's keep their places, and the copy
// opens on the first of them. The caller has checked the workbook's size.
func Extend(workbook []byte, sheets ...Sheet) ([]byte, error) {
	user, f, err := openOriginal(workbook)
	if err != nil {
		return nil, err
	}
	parts, err := sheetParts(f)
	if err != nil {
		return nil, err
	}
	earlier := earlierOutput(f)
	dropCalcChain(f, user, parts, earlier)
	if err := deleteSheets(f, parts, earlier); err != nil {
		return nil, err
	}
	user.forgetDeleted(f)
	first := len(f.GetSheetList())
	plans, err := addSheets(f, sheets)
	if err != nil {
		return nil, err
	}
	if err := activate(f, first); err != nil {
		return nil, err
	}
	// The user's formulas may point at output sheets, and hold their old values.
	if err := f.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: new(true)}); err != nil {
		return nil, err
	}
	f.Theme, f.CalcChain = nil, nil // Or excelize would add these parts where there were none.
	return save(f, plans, user)
}

func earlierOutput(f *excelize.File) []string {
	var names []string
	for _, d := range f.GetDefinedName() {
		if d.Name == marker && d.RefersTo == strconv.Quote(d.Scope) {
			names = append(names, d.Scope)
		}
	}
	return names
}

// activate opens the workbook on a sheet. SetActiveSheet sets the workbook's
// active tab, but gives up at a chart sheet before it selects the sheet itself.
func activate(f *excelize.File, index int) error {
	all := f.WorkBook.Sheets.Sheet
	f.WorkBook.Sheets.Sheet = all[index:]
	f.SetActiveSheet(0)
	f.WorkBook.Sheets.Sheet = all
	if f.WorkBook.BookViews == nil {
		return errors.New("the workbook has no sheet to open on")
	}
	f.WorkBook.BookViews.WorkBookView[0].ActiveTab = index
	return nil
}

// addSheets adds the sheets without their cells, and returns their plans by part name.
func addSheets(f *excelize.File, sheets []Sheet) (map[string]*plan, error) {
	all := &styles{f, map[look]int{}}
	plans := map[string]*plan{}
	for i := range sheets {
		s := &sheets[i]
		name := freeName(f, s.Name)
		part, err := addSheet(f, name)
		if err == nil {
			plans[part], err = newPlan(s, name, all)
		}
		if err == nil {
			err = plans[part].frame(f, all)
		}
		if err == nil && !s.Input {
			err = mark(f, name, s.Seal)
		}
		if err != nil {
			return nil, fmt.Errorf("sheet %s: %w", name, err)
		}
	}
	return plans, nil
}

// freeName returns wanted or, if a sheet has that name, one like it.
func freeName(f *excelize.File, wanted string) string {
	name := wanted
	taken := func(sheet string) bool { return strings.EqualFold(sheet, name) }
	for n := 1; slices.ContainsFunc(f.GetSheetList(), taken); n++ {
		name = wanted + " (hhwdesk)"
		if n > 1 {
			name = fmt.Sprintf("%s (hhwdesk %d)", wanted, n)
		}
	}
	return name
}

var freedName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(` \(hhwdesk( \d+)?\)$`)
})

// WantedName undoes what was added to a sheet's name because the user had it.
func WantedName(name string) string { return freedName().ReplaceAllString(name, "") }

func save(f *excelize.File, plans map[string]*plan, user *original) ([]byte, error) {
	// Excelize's own buffer doubles as it fills, and would hold a large result three times over.
	buf := bytes.NewBuffer(make([]byte, 0, likelySize(plans, user)))
	f.ZipWriter = func(io.Writer) excelize.ZipWriter { return newArchive(buf, plans, user) }
	if err := errors.Join(f.Write(io.Discard), f.Close()); err != nil {
		return nil, err
	}
	return buf.Bytes(), nil
}

// likelySize is a little more than most workbooks take, zipped.
func likelySize(plans map[string]*plan, user *original) int {
	const cellBytes = 7
	size := 0
	for _, p := range plans {
		size += cellBytes * p.lastRow * len(p.widths)
	}
	for _, file := range user.copied {
		size += int(min(file.CompressedSize64, grid.MaxFileBytes))
	}
	return min(size, 2*grid.MaxFileBytes) // The parts only declare their sizes.
}
