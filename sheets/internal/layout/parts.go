package layout

// This file keeps excelize from harming the parts of the user's workbook.

import (
	"encoding/xml"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

func content(f *excelize.File, part string) []byte {
	stored, _ := f.Pkg.Load(part)
	data, _ := stored.([]byte)
	return data
}

// relsOf names the part that lists what a part refers to; "" is the package.
func relsOf(part string) string {
	folder, name := path.Split(part)
	return folder + "_rels/" + name + ".rels"
}

type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:",attr"`
	Target string `xml:",attr"`
}

// links returns what a part refers to, each Target as a part name.
func links(f *excelize.File, part string) []link { return parseLinks(part, content(f, relsOf(part))) }

func parseLinks(part string, list []byte) []link {
	var rels struct{ Relationship []link }
	if xml.Unmarshal(list, &rels) != nil {
		return nil // Most parts have no such list.
	}
	for i, l := range rels.Relationship {
		target := strings.ReplaceAll(l.Target, `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join("/", path.Dir(part), target)
		}
		rels.Relationship[i].Target = path.Clean(target)[1:]
	}
	return rels.Relationship
}

func workbookPart(f *excelize.File) string { return mainPart(links(f, "")) }

func mainPart(top []link) string {
	for _, l := range top {
		if strings.HasSuffix(l.Type, "/officeDocument") {
			return l.Target
		}
	}
	return "xl/workbook.xml"
}

// sheetParts returns the part that holds each sheet, by the sheet's name.
func sheetParts(f *excelize.File) (map[string]string, error) {
	byID := map[string]string{}
	for _, l := range links(f, workbookPart(f)) {
		byID[l.ID] = l.Target
	}
	parts := map[string]string{}
	for _, s := range f.WorkBook.Sheets.Sheet {
		if parts[s.Name] = byID[s.ID]; parts[s.Name] == "" && s.ID != "" {
			return nil, fmt.Errorf("the workbook lists a sheet %q, but does not hold it", s.Name)
		}
	}
	return parts, nil
}

// deleteSheets also deletes the charts, drawings and tables that only those
// sheets use, which DeleteSheet leaves behind.
func deleteSheets(f *excelize.File, parts map[string]string, names []string) error {
	if len(names) == 0 {
		return nil
	}
	inUse, orphans := map[string]bool{}, map[string]bool{}
	for _, name := range names {
		reach(f, parts[name], orphans)
		inUse[parts[name]] = true // Stops the next search there.
	}
	reach(f, "", inUse)
	for _, name := range names {
		if err := f.DeleteSheet(name); err != nil {
			return err
		}
		delete(inUse, parts[name])
	}
	for part := range orphans {
		if !inUse[part] {
			deletePart(f, part)
		}
	}
	return nil
}

// dropCalcChain removes the list of formula cells if the user has typed one on a
// doomed sheet. Excel rebuilds a missing list, but calls a wrong one damage.
func dropCalcChain(f *excelize.File, user *original, parts map[string]string, doomed []string) {
	if user.copied[calcChainPart] == nil || !slices.ContainsFunc(doomed, func(name string) bool { return user.hasFormula(parts[name]) }) {
		return
	}
	rels := relsOf(workbookPart(f))
	f.Pkg.Store(rels, regexp.MustCompile(`<Relationship [^>]*/calcChain"[^>]*>(</Relationship>)?`).ReplaceAll(content(f, rels), nil))
	f.Relationships.Delete(rels) // So that it is parsed again.
	f.CalcChain.C = nil          // DeleteSheet removes an empty list's part.
}

// reach adds to seen all that can be reached from part without passing through seen.
func reach(f *excelize.File, part string, seen map[string]bool) {
	if !seen[part] {
		seen[part] = true
		for _, l := range links(f, part) {
			reach(f, l.Target, seen)
		}
	}
}

func deletePart(f *excelize.File, part string) {
	f.Pkg.Delete(part)
	f.Pkg.Delete(relsOf(part))
	overrides := f.ContentTypes.Overrides[:0]
	for _, o := range f.ContentTypes.Overrides {
		if o.PartName != "/"+part && o.PartName != "/"+relsOf(part) {
			overrides = append(overrides, o)
		}
	}
	f.ContentTypes.Overrides = overrides
}

// highestNumber returns the largest N among the parts named prefixN.xml.
func highestNumber(f *excelize.File, prefix string) int {
	highest := 0
	for part := range f.Pkg.Range {
		if rest, ok := strings.CutPrefix(strings.ToLower(part.(string)), prefix); ok {
			n, _ := strconv.Atoi(strings.TrimSuffix(rest, ".xml"))
			highest = max(highest, n)
		}
	}
	return highest
}

// addSheet returns the new sheet's part. NewSheet numbers it from the highest
// sheet id, which may name a part of the user's, so one id is raised meanwhile.
func addSheet(f *excelize.File, name string) (string, error) {
	const prefix = "xl/worksheets/sheet"
	list := &f.WorkBook.Sheets
	id := list.Sheet[0].SheetID
	list.Sheet[0].SheetID = max(id, highestNumber(f, prefix))
	_, err := f.NewSheet(name)
	list.Sheet[0].SheetID = id
	return fmt.Sprintf("%s%d.xml", prefix, list.Sheet[len(list.Sheet)-1].SheetID), err
}

// addChart is AddChart, which numbers new parts by counting the old, so that a
// gap in the numbers would overwrite one of the user's. Gaps are filled meanwhile.
func addChart(f *excelize.File, sheet, corner string, chart *excelize.Chart) error {
	const mostParts = 1 << 16 // Bounds the work, whatever a part is called.
	for _, prefix := range []string{"xl/charts/chart", "xl/drawings/drawing"} {
		for n := range min(highestNumber(f, prefix), mostParts) {
			part := fmt.Sprintf("%s%d.xml", prefix, n+1)
			if _, exists := f.Pkg.LoadOrStore(part, []byte{}); !exists {
				defer f.Pkg.Delete(part)
			}
		}
	}
	if err := f.AddChart(sheet, corner, chart); err != nil {
		return err
	}
	// AddChart declares the x values as text, which a reader may plot as 1, 2, 3.
	part := fmt.Sprintf("xl/charts/chart%d.xml", highestNumber(f, "xl/charts/chart"))
	f.Pkg.Store(part, []byte(strings.NewReplacer("<xVal><strRef>", "<xVal><numRef>", "</strRef></xVal>", "</numRef></xVal>").Replace(string(content(f, part)))))
	return nil
}
