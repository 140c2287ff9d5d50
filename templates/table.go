package templates

import (
	"encoding/csv"
	"maps"
	"strings"
)

// table splits lines of words into rows of cells. A lone dash is an empty cell,
// and a comma stands for a space inside one.
func table(text string) [][]string {
	var rows [][]string
	for line := range strings.Lines(strings.TrimSpace(text)) {
		cells := strings.Fields(line)
		for i, word := range cells {
			if cells[i] = strings.ReplaceAll(word, ",", " "); word == "-" {
				cells[i] = ""
			}
		}
		rows = append(rows, cells)
	}
	return rows
}

// readCSV passes over lines that start with #.
func readCSV(text string) ([][]string, error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comment = '#'
	return reader.ReadAll()
}

// A record is a row's cells by header.
type record map[string]string

// records names the cells of each row by the first.
func records(rows [][]string) []record {
	all := make([]record, len(rows)-1)
	for i, row := range rows[1:] {
		all[i] = record{}
		for j, header := range rows[0] {
			all[i][header] = row[j]
		}
	}
	return all
}

// rows returns the header, over each record's cells of those names.
func rows(header []string, all []record) [][]string {
	table := [][]string{header}
	for _, r := range all {
		row := make([]string, len(header))
		for i, name := range header {
			row[i] = r[name]
		}
		table = append(table, row)
	}
	return table
}

func merge(parts ...record) record {
	whole := record{}
	for _, part := range parts {
		maps.Copy(whole, part)
	}
	return whole
}
