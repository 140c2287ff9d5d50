package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
)

// A record is one CSV row's cells, by header.
type record map[string]string

func parseRecords(text []byte) ([]record, error) {
	lines, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff")))).ReadAll()
	if err != nil || len(lines) == 0 {
		return nil, err
	}
	records := make([]record, len(lines)-1)
	for i := range records {
		records[i] = record{}
		for column, header := range lines[0] {
			records[i][header] = lines[i+1][column]
		}
	}
	return records, nil
}

func findTrade(path, id string) (record, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w (run from the repository's root)", err)
	}
	trades, err := parseRecords(text)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(trades, func(r record) bool { return r["id"] == id })
	if i < 0 {
		return nil, fmt.Errorf("%s has no trade %s", path, id)
	}
	return trades[i], nil
}

// scan reads one cell as a number.
func (r record) scan(header string, into *float64) (err error) {
	if *into, err = strconv.ParseFloat(r[header], 64); err != nil {
		return fmt.Errorf("column %s: %w", header, err)
	}
	return nil
}

// save writes the record as a CSV of one row.
func (r record) save(path string) error {
	headers := slices.Sorted(maps.Keys(r))
	cells := make([]string, len(headers))
	for i, header := range headers {
		cells[i] = r[header]
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll([][]string{headers, cells}); err != nil {
		return err
	}
	return os.WriteFile(path, text.Bytes(), 0o600)
}
