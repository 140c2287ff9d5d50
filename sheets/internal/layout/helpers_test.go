package layout

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// listOf returns a sheet of one column.
func listOf(name string, cells ...Cell) Sheet {
	field := NewField("x", General, func(c Cell) Cell { return c })
	return Sheet{Name: name, Tables: []Table{Tabulate("", []Field[Cell]{field}, slices.Values(cells), nil)}}
}

func chartSheet(name string) Sheet {
	table := Tabulate("Squares", []Field[float64]{
		NewField("x", Fixed2, Number),
		NewField("y", Fixed2, func(x float64) Cell { return Number(x * x) }),
	}, slices.Values([]float64{1, 2, 3}), nil)
	table.Charts = []Chart{{Title: "Squares", YTitle: "y", X: 0, Y: []int{1}}}
	return Sheet{Name: name, Title: name, Tables: []Table{table, table}}
}

// usersBook returns a workbook whose sheets are the user's, each holding its name.
func usersBook(names ...string) []byte {
	var sheets []Sheet
	for _, name := range names {
		s := listOf(name, Text(name))
		s.Input = true
		sheets = append(sheets, s)
	}
	return must(New(sheets...))
}

func open(workbook []byte) *excelize.File {
	return must(excelize.OpenReader(bytes.NewReader(workbook), excelize.Options{RawCellValue: true}))
}

// edit stands for the user's work on a workbook.
func edit(t *testing.T, workbook []byte, change func(*excelize.File) error) []byte {
	t.Helper()
	f := open(workbook)
	if err := change(f); err != nil {
		t.Fatal(err)
	}
	return must(f.WriteToBuffer()).Bytes()
}

func unzip(workbook []byte) map[string][]byte {
	parts := map[string][]byte{}
	for _, entry := range must(zip.NewReader(bytes.NewReader(workbook), int64(len(workbook)))).File {
		if !strings.HasSuffix(entry.Name, "/") {
			parts[entry.Name] = must(io.ReadAll(must(entry.Open())))
		}
	}
	return parts
}

// renumber renames a part, and every mention of it.
func renumber(workbook []byte, from, to string) []byte {
	var buf bytes.Buffer
	w := zip.NewWriter(&buf)
	for name, data := range unzip(workbook) {
		must(must(w.Create(strings.ReplaceAll(name, from, to))).Write(bytes.ReplaceAll(data, []byte(from), []byte(to))))
	}
	must(0, w.Close())
	return buf.Bytes()
}

// checkSound fails unless all XML is well formed, every part that is listed
// exists, and just one sheet is selected.
func checkSound(t *testing.T, workbook []byte) {
	t.Helper()
	parts, f, selected := unzip(workbook), open(workbook), 0
	for name, data := range parts {
		if ext := path.Ext(name); ext != ".xml" && ext != ".rels" {
			continue
		}
		d := xml.NewDecoder(bytes.NewReader(data))
		var err error
		for err == nil {
			_, err = d.Token()
		}
		if !errors.Is(err, io.EOF) {
			t.Errorf("%s: %v", name, err)
		}
		selected += bytes.Count(data, []byte(`tabSelected="true"`)) + bytes.Count(data, []byte(`tabSelected="1"`))
		for _, l := range links(f, name) {
			if _, ok := parts[l.Target]; !ok && !strings.Contains(l.Target, ":") {
				t.Errorf("%s refers to %s, which is missing", name, l.Target)
			}
		}
	}
	var types struct {
		Override []struct {
			PartName string `xml:",attr"`
		}
	}
	must(0, xml.Unmarshal(parts["[Content_Types].xml"], &types))
	for _, o := range types.Override {
		if _, ok := parts[o.PartName[1:]]; !ok {
			t.Errorf("%s has a content type, but is missing", o.PartName)
		}
	}
	if selected != 1 {
		t.Errorf("%d sheets are selected, want 1", selected)
	}
}

// checkKept fails unless the user's parts are the same bytes, but for the mark
// of the selected sheet and the parts that list sheets and styles.
func checkKept(t *testing.T, before, after []byte) {
	t.Helper()
	rewritten := []string{"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml", "_rels/.rels"}
	unselect := strings.NewReplacer(` tabSelected="1"`, "", ` tabSelected="true"`, "")
	was, is := unzip(before), unzip(after)
	for _, name := range slices.Sorted(maps.Keys(was)) {
		if !slices.Contains(rewritten, name) && unselect.Replace(string(was[name])) != string(is[name]) {
			t.Errorf("%s changed", name)
		}
	}
}

func checkSheets(t *testing.T, workbook []byte, want ...string) {
	t.Helper()
	if got := open(workbook).GetSheetList(); !slices.Equal(got, want) {
		t.Errorf("sheets are %q, want %q", got, want)
	}
}

func checkCell(t *testing.T, workbook []byte, sheet, cell, want string) {
	t.Helper()
	if got := must(open(workbook).GetCellValue(sheet, cell)); got != want {
		t.Errorf("%s!%s is %.60q, want %.60q", sheet, cell, got, want)
	}
}
