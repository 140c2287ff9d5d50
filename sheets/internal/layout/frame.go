package layout

import (
	"errors"
	"fmt"

	"github.com/xuri/excelize/v2"
)

// frame sets up all of a sheet but its cells.
func (p *plan) frame(f *excelize.File, all *styles) error {
	err := errors.Join(
		f.SetSheetDimension(p.name, "A1:"+cellName(len(p.widths)-1, p.lastRow)),
		f.SetSheetView(p.name, 0, &excelize.ViewOptions{ShowGridLines: &p.Input}),
	)
	for i, width := range p.widths {
		err = errors.Join(err, f.SetColWidth(p.name, columnName(i), columnName(i), width))
	}
	for _, rule := range p.rules {
		err = errors.Join(err, f.AddDataValidation(p.name, rule))
	}
	if p.isList() {
		err = errors.Join(err, p.pinHeader(f))
	}
	if p.Input {
		err = errors.Join(err, p.styleEmptyRows(f, all))
	}
	for i, t := range p.Tables {
		if i > 0 && len(t.Charts) > 0 { // So that no chart is printed in two parts.
			err = errors.Join(err, f.InsertPageBreak(p.name, cellName(0, p.spans[i].header-len(t.Notes)-1)))
		}
		for j, c := range t.Charts {
			corner := cellName(len(p.widths)+1+j%chartsAcross*chartColumns, p.spans[i].header+j/chartsAcross*chartRows)
			err = errors.Join(err, addChart(f, p.name, corner, p.chart(c, &t, p.spans[i], 0)))
		}
		err = errors.Join(err, p.drawAside(f, i))
	}
	return errors.Join(err, p.setUpPrinting(f)) // Last, since AutoFilter resets the sheet's properties.
}

func (p *plan) setUpPrinting(f *excelize.File) error {
	const a4, margin = 9, 0.4
	props := &excelize.SheetPropsOptions{FitToPage: new(true)}
	if !p.Input {
		props.TabColorRGB = new("FF" + navy)
	}
	return errors.Join(
		f.SetSheetProps(p.name, props),
		f.SetPageLayout(p.name, &excelize.PageLayoutOptions{
			Size: new(a4), Orientation: new("landscape"), FitToWidth: new(1), FitToHeight: new(0),
		}),
		f.SetPageMargins(p.name, &excelize.PageLayoutMarginsOptions{
			Left: new(margin), Right: new(margin), Top: new(margin), Bottom: new(2 * margin),
			Header: new(margin / 2), Footer: new(margin),
		}),
		f.SetHeaderFooter(p.name, &excelize.HeaderFooterOptions{OddFooter: "&L&F: &A&RPage &P of &N"}),
	)
}

// pinHeader keeps a lone table's header in view, on screen and on each page.
func (p *plan) pinHeader(f *excelize.File) error {
	rows := p.spans[0]
	first := cellName(1, rows.header+1)
	err := errors.Join(
		f.SetPanes(p.name, &excelize.Panes{
			Freeze: true, XSplit: 1, YSplit: rows.header, TopLeftCell: first, ActivePane: "bottomRight",
			Selection: []excelize.Selection{{SQRef: first, ActiveCell: first, Pane: "bottomRight"}},
		}),
		f.SetDefinedName(&excelize.DefinedName{
			Name: "_xlnm.Print_Titles", Scope: p.name,
			RefersTo: fmt.Sprintf("'%s'!$%d:$%[2]d", p.name, rows.header),
		}),
	)
	if !p.hasFilter() {
		return err
	}
	return errors.Join(err, f.AutoFilter(p.name, cellName(0, rows.header)+":"+cellName(len(p.widths)-1, rows.last), nil))
}

// styleEmptyRows makes the rows that the user adds look like those given.
func (p *plan) styleEmptyRows(f *excelize.File, all *styles) error {
	for i, c := range p.Tables[0].Columns {
		id, err := all.id(look{role: bodyRole, format: c.Format})
		if err != nil {
			return err
		}
		if err := f.SetColStyle(p.name, columnName(i), id); err != nil {
			return err
		}
	}
	return nil
}
