package main

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
)

func TestTextFromAFileStaysTextInTheLog(t *testing.T) {
	const text = "a\n{\"level\":\"info\"}\r\x1b[2J\x7f\u009b\u2028\u202e€.csv"
	t.Setenv("NO_COLOR", "1")
	for _, forPeople := range []bool{false, true} {
		var out strings.Builder
		log := newLogger(&out, forPeople)
		log.Error().Str("file", text).Err(errors.New(text)).Msg("not priced")
		line := strings.TrimSuffix(out.String(), "\n")
		if strings.ContainsAny(line, "\n\r\x1b\x7f\u009b\u2028\u202e") || strings.Count(line, "€") != 2 {
			t.Errorf("logged %q", line)
		}
		var entry struct{ File string }
		if !forPeople && (json.Unmarshal([]byte(line), &entry) != nil || entry.File != text) {
			t.Errorf("the name was lost in %q", line)
		}
	}
}
