package main

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// parseConfig returns the settings of a TOML file, by option or by command.option.
func parseConfig(path string, data []byte) (map[string]setting, error) {
	table, err := decodeConfig(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	found := map[string]setting{}
	return found, flatten(found, path, "", table)
}

func decodeConfig(data []byte) (map[string]any, error) {
	// Notepad and PowerShell write a byte-order mark, and may write UTF-16.
	data, _, err := transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), data)
	if err != nil {
		return nil, err
	}
	var table map[string]any
	err = toml.Unmarshal(data, &table)
	if at, ok := errors.AsType[*toml.DecodeError](err); ok {
		row, _ := at.Position()
		place := fmt.Sprint("line ", row)
		if lines := bytes.Split(data, []byte("\n")); row >= 1 && row <= len(lines) {
			if key, _, ok := bytes.Cut(lines[row-1], []byte("=")); ok { // The value may be a secret.
				place += fmt.Sprintf(" (%s)", bytes.TrimSpace(key))
			}
		}
		return nil, fmt.Errorf(`%s: %w; times and text take quotes, as in '2s' or 'C:\desk'`, place, err)
	}
	return table, err
}

func flatten(found map[string]setting, path, prefix string, table map[string]any) error {
	for _, key := range slices.Sorted(maps.Keys(table)) {
		s := setting{source: prefix + key + " in " + path, file: path}
		switch value := table[key].(type) {
		case map[string]any:
			if err := flatten(found, path, prefix+key+".", value); err != nil {
				return err
			}
			continue
		case float64:
			s.text = strconv.FormatFloat(value, 'f', -1, 64)
		case string, bool, int64:
			s.text = fmt.Sprint(value)
		default:
			return fmt.Errorf("%s must be one text, number, true or false", s.source)
		}
		option := optionOf(prefix + key)
		if _, twice := found[option]; twice {
			return fmt.Errorf("%s is set twice", s.source)
		}
		found[option] = s
	}
	return nil
}
