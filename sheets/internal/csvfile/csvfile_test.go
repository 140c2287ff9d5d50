package csvfile

import (
	"testing"
	"unicode/utf8"
)

// FuzzCSV wants any bytes to give an error, or valid text in cells that are in order.
func FuzzCSV(f *testing.F) {
	for _, seed := range []string{
		"a,b\n1,\"2,\n3\"\r\n", "sep=;\na;b\r0,5;=\"007\"", "\xff\xfea\x00\t\x00b\x00", "\xef\xbb\xbfa|b\n7\"|\xe9\x1a",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		g, err := Read("Trades", data, func(field string) bool { return field == "a" || field == "b" })
		if err != nil {
			return
		}
		above := 0
		for _, row := range g.Rows {
			if row.Number <= above || len(row.Entries) == 0 {
				t.Fatalf("row %d follows row %d, with the cells %v", row.Number, above, row.Entries)
			}
			above = row.Number
			for _, e := range row.Entries {
				if e.IsEmpty() || !utf8.ValidString(e.Text) || e.Column > row.Fields || row.At(e.Column) != e.Cell {
					t.Fatalf("row %d of %d fields has the cell %+v", row.Number, row.Fields, e)
				}
			}
		}
	})
}
