package job

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
)

// ResultsFolder is the folder, beside an input, that takes its results.
const ResultsFolder = "results"

func extension(name string) string { return strings.ToLower(filepath.Ext(name)) }

func isWorkbook(name string) bool { return extension(name) == ".xlsx" || extension(name) == ".xlsm" }

// ResultPath returns where an input's results go: book.xlsx gives
// results/book.priced.xlsx. No two inputs share a result.
func ResultPath(input string) string {
	dir, name := filepath.Split(input)
	ext := filepath.Ext(name)
	if isWorkbook(name) || extension(name) == ".csv" {
		name = strings.TrimSuffix(name, ext)
	} else {
		ext = ".csv"
	}
	return filepath.Join(dir, ResultsFolder, name+".priced"+ext)
}

// TablePath returns where a workbook's Results table goes as a CSV: book.xlsx
// gives results/book.xlsx.results.csv. Any other input's result is that table.
func TablePath(input string) string {
	if !isWorkbook(input) {
		return ResultPath(input)
	}
	dir, name := filepath.Split(input)
	return filepath.Join(dir, ResultsFolder, name+".results.csv")
}

// ErrorPath returns where an unusable input is explained: book.xlsx gives
// results/book.xlsx.error.txt.
func ErrorPath(input string) string {
	dir, name := filepath.Split(input)
	return filepath.Join(dir, ResultsFolder, name+".error.txt")
}

// CheckOutput says why the results of input cannot go in a file named out.
// Excel refuses a workbook whose extension disagrees with it about macros.
func CheckOutput(input, out string) error {
	workbook := ".xlsx"
	if extension(input) == ".xlsm" {
		workbook = ".xlsm"
	}
	switch extension(out) {
	case ".csv", workbook:
		return nil
	case ".xlsx":
		return errors.New("the input has macros, so the name must end in .xlsm or .csv")
	}
	return fmt.Errorf("the name must end in %s or .csv", workbook)
}
