package sheets

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/cell"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/csvfile"
	"hhwdesk/sheets/internal/grid"
	"hhwdesk/sheets/internal/table"
	"hhwdesk/sheets/internal/xlsxfile"
)

// MaxFileBytes is the size of the largest file that Read accepts.
const MaxFileBytes = grid.MaxFileBytes

// ErrDamaged marks a file that is cut short or corrupt. One that is still being
// copied looks the same, so it is worth reading again.
var ErrDamaged = grid.ErrDamaged

// ReadOptions are what a reading depends on besides the file.
type ReadOptions struct {
	Today   time.Time       // The valuation date, unless the file states one.
	Methods []pricer.Method // Overrides the file's, unless empty.
	Curves  CurveFunc       // Nil if there are no curve files.

	record *record // Takes the place of Curves, for a priced workbook.
}

// Read understands a workbook or CSV, which it tells apart by content. It fails
// only if the whole file is unusable: a bad row becomes a Trade with Err set.
// The Book keeps data, which must not change afterwards.
func Read(name string, data []byte, opts ReadOptions) (*Book, error) {
	if len(data) > MaxFileBytes {
		return nil, grid.TooLarge(MaxFileBytes>>20, "MB")
	}
	book := &Book{source: source{name: filepath.Base(name), data: data, workbook: xlsxfile.Is(data)}}
	load := loadCSV
	if book.source.workbook {
		load = loadWorkbook
	}
	sheets, err := load(&book.source)
	if err != nil {
		return nil, err
	}
	if book.methods, book.record = opts.Methods, opts.record; book.record != nil {
		book.record.restore(sheets)
	}
	book.source.fragile = sheets.fragileCells()
	if err := readTrades(book, sheets, opts); err != nil {
		return nil, err
	}
	book.readScenarios(sheets[column.Scenarios])
	return book, nil
}

// ParseMethods reads method names separated by spaces, commas or +.
func ParseMethods(text string) ([]pricer.Method, error) {
	names, err := table.ChooseList(column.Find(column.Settings, "methods"), text)
	if err != nil {
		return nil, fmt.Errorf("methods is %s, %w", cell.Quote(text), err)
	}
	return asMethods(names), nil
}

func asMethods(names []string) []pricer.Method {
	methods := make([]pricer.Method, len(names))
	for i, name := range names {
		methods[i] = pricer.Method(name)
	}
	return methods
}

// inputSheets holds the sheets that a file has.
type inputSheets map[column.Sheet]*grid.Grid

func loadCSV(file *source) (inputSheets, error) {
	isHeader := func(text string) bool { return column.Find(column.Trades, text) != nil }
	trades, err := csvfile.Read(string(column.Trades), file.data, isHeader)
	if strings.HasPrefix(strings.ToLower(filepath.Ext(file.name)), ".xls") {
		switch {
		case len(file.data) < len("PK\x03\x04"):
			return nil, fmt.Errorf("%w: it has only %d bytes", ErrDamaged, len(file.data))
		case err == nil:
			return nil, errors.New("the file is not a workbook: if it is a CSV, name it .csv")
		}
	}
	return inputSheets{column.Trades: trades}, err
}

func loadWorkbook(file *source) (inputSheets, error) {
	workbook, err := xlsxfile.Read(file.data, func(name string) bool { return sheetNamed(name) != "" })
	if err != nil {
		return nil, err
	}
	file.strict = workbook.Strict
	sheets := inputSheets{}
	for _, g := range workbook.Grids {
		sheet := sheetNamed(g.Name)
		if sheets[sheet] != nil {
			return nil, fmt.Errorf("sheets %q and %q both mean %s: rename one", sheets[sheet].Name, g.Name, sheet)
		}
		sheets[sheet] = g
	}
	file.inputs = sheets.hash()
	return sheets, sheets.checkNames(workbook.SheetNames)
}

// sheetNamed returns the sheet that a name means, or "".
func sheetNamed(name string) column.Sheet {
	for _, sheet := range column.Sheets {
		if column.Key(name) == column.Key(string(sheet)) {
			return sheet
		}
	}
	return ""
}

// checkNames wants Trades, and refuses a misnamed sheet whose values would
// otherwise give way to defaults.
func (s inputSheets) checkNames(names []string) error {
	for _, sheet := range []column.Sheet{column.Trades, column.Models, column.Settings} {
		if nearest := column.Nearest(string(sheet), names); s[sheet] == nil && nearest != "" {
			return fmt.Errorf("%q is not a known sheet (did you mean %s? If not, rename it)", nearest, sheet)
		}
	}
	if s[column.Trades] == nil && (s[column.Models] == nil || s[column.Quotes] == nil) { // Those two may ask for a calibration alone.
		return fmt.Errorf("the workbook must have a sheet named Trades, but has %s", listNames(names))
	}
	return nil
}

// listNames quotes the first few of a user's names, for a message.
func listNames(names []string) string {
	const most = 6
	if len(names) == 0 {
		return "none"
	}
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, cell.Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("%d more", len(names)-most))
	}
	return column.List(quoted, "and")
}
