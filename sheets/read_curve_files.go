package sheets

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strings"
	"sync"
	"time"

	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/curvefile"
	"hhwdesk/sheets/internal/grid"
)

// A CurveFile is a CSV that holds one or more curves.
type CurveFile struct {
	Path    string // For messages and Audit, as in curves/USD.csv.
	Data    []byte
	Private bool // The book's readers may not see it, so no message quotes it.
}

// A CurveFunc returns the file for a curve name that is not on the Curves sheet,
// or fs.ErrNotExist. The name is in the form that CurveName gives. Read asks
// once for each, and the Book keeps the data.
type CurveFunc func(name string) (CurveFile, error)

// CurveName returns the name that a file in the curves folder answers to, or ""
// if it is no CSV. Names ignore case, and treat space, - and _ alike.
func CurveName(fileName string) string {
	if name, isCSV := strings.CutSuffix(strings.ToLower(fileName), ".csv"); isCSV {
		return column.Key(name)
	}
	return ""
}

// curveFiles reads each file that a book names, once.
type curveFiles struct {
	find   CurveFunc
	byName map[string]*openCurveFile
	bytes  int
	read   []CurveFile
	facts  []fact
	record *record // If set, it stands in for the files.
}

type openCurveFile struct {
	CurveFile
	file *curvefile.File
	err  error
}

// A missingCurve says why a name leads to no file. It reads well after "and".
type missingCurve string

func (m missingCurve) Error() string { return string(m) }

// curve returns the curve that NAME or NAME:PART stands for, and records it.
func (s *curveFiles) curve(name string, valuationDate time.Time) (namedCurve, error) {
	if s.record != nil {
		return s.record.curve(name, valuationDate)
	}
	c, err := s.build(name, valuationDate)
	s.facts = append(s.facts, curveFacts(name, valuationDate, c, err)...)
	return c, err
}

func (s *curveFiles) build(name string, valuationDate time.Time) (namedCurve, error) {
	stem, part, _ := strings.Cut(name, ":")
	stem, part = strings.TrimSpace(stem), strings.TrimSpace(part)
	if CurveName(stem) != "" {
		stem = stem[:strings.LastIndex(stem, ".")]
	}
	key := column.Key(stem)
	if key == "" || strings.HasPrefix(stem, ".") || strings.ContainsAny(stem, `/\`) || strings.IndexAny(part, `/\`) == 0 {
		return namedCurve{}, missingCurve("a file in curves must be named without a folder")
	}
	if s.byName[key] == nil {
		if len(s.byName) == grid.MaxCurveFiles {
			return namedCurve{}, missingCurve(fmt.Sprintf("a book may name at most %d curve files", grid.MaxCurveFiles))
		}
		s.byName[key] = s.open(key, stem)
	}
	f := s.byName[key]
	if f.err != nil {
		return namedCurve{}, f.err
	}
	found, err := f.file.Curve(part, valuationDate)
	c := namedCurve{name: name, valuationDate: valuationDate, source: f.Path, asOf: found.AsOf, doubt: found.Doubt}
	if err == nil {
		c.curve, err = buildCurve(found.Points, valuationDate)
	}
	return c, f.discreet(err)
}

func (s *curveFiles) open(key, stem string) *openCurveFile {
	f := &openCurveFile{err: fs.ErrNotExist}
	if s.find != nil {
		f.CurveFile, f.err = s.find(key)
	}
	switch {
	case errors.Is(f.err, fs.ErrNotExist):
		f.err = missingCurve(fmt.Sprintf("there is no file curves/%.60s.csv", stem))
	case f.err != nil:
	case s.bytes+len(f.Data) > MaxFileBytes:
		f.err = fmt.Errorf("%s: %w", f.Path, grid.TooLarge(MaxFileBytes>>20, "MB for all of a book's curve files"))
	default:
		s.bytes, s.read = s.bytes+len(f.Data), append(s.read, f.CurveFile)
		f.file, f.err = curvefile.Read(stem, f.Path, f.Data)
		f.err = f.discreet(f.err)
	}
	return f
}

var cellAddress = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^![A-Z]+\d+`)
})

// discreet keeps only the place of a fault in a private file.
func (f *openCurveFile) discreet(err error) error {
	if err == nil || !f.Private {
		return err
	}
	address := cellAddress().FindString(strings.TrimPrefix(err.Error(), f.Path))
	return fmt.Errorf("%s%s: the curve cannot be used, and not all who can read this book can read the file (hhwdesk price, run by one who can, says why)", f.Path, address)
}

// doubt returns why a trade's curves may not be those of its valuation date.
func (s *curveSheet) doubt(t *Trade) string {
	of := func(name string) string {
		if name == "" {
			return ""
		}
		return s.built[curveKey{column.Key(name), t.valuationDate}].doubt
	}
	rate, dividend := of(t.rateCurve), of(t.dividendCurve)
	if rate != "" && dividend != "" && rate != dividend {
		return rate + "; " + dividend
	}
	return cmp.Or(rate, dividend)
}
