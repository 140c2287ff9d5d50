// Package templates builds the blank template and the example workbooks.
package templates

import (
	"fmt"
	"strings"

	"hhwdesk/sheets"
)

var workbooks = []struct {
	name     string
	contents func() sheets.Contents
}{
	{"blank", func() sheets.Contents { return sheets.Contents{} }},
	{"example", example},
}

// Names lists the workbooks that Workbook builds.
func Names() []string {
	names := make([]string, len(workbooks))
	for i, w := range workbooks {
		names[i] = w.name
	}
	return names
}

// Workbook returns the named workbook as an .xlsx file, always the same bytes.
func Workbook(name string) ([]byte, error) {
	for _, w := range workbooks {
		if strings.EqualFold(w.name, name) {
			return sheets.Template(w.contents())
		}
	}
	return nil, fmt.Errorf("there is no template %q: choose from %s", name, strings.Join(Names(), ", "))
}

// table splits lines of words into rows of cells.
func table(text string) [][]string {
	var rows [][]string
	for line := range strings.Lines(strings.TrimSpace(text)) {
		rows = append(rows, strings.Fields(line))
	}
	return rows
}
