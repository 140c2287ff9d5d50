package layout

import (
	"fmt"
	"math"

	"github.com/xuri/excelize/v2"
)

// chartRows is the height of a chart, and chartColumns its width, in cells.
const chartRows, chartColumns = 18, 10

// chartsAcross is how many of a table's charts stand side by side.
const chartsAcross = 2

// chart draws a table that stands in the given rows, from the column left on.
func (p *plan) chart(c Chart, t *Table, rows span, left int) *excelize.Chart {
	cells := func(column, from, to int) string {
		return fmt.Sprintf("'%s'!$%s$%d:$%[2]s$%[4]d", p.name, columnName(left+column), from, to)
	}
	chart := &excelize.Chart{
		Type:         excelize.Scatter,
		Title:        chartTitle(c.Title, excelize.Font{Size: 12, Bold: true, Color: navy}),
		XAxis:        t.axis(t.Columns[c.X].Header, c.Rows, c.X),
		YAxis:        t.axis(c.YTitle, c.Rows, c.Y...),
		Legend:       excelize.ChartLegend{Position: "bottom"},
		Dimension:    excelize.ChartDimension{Width: 60 * chartColumns, Height: 19 * chartRows},
		VaryColors:   new(false),
		ShowBlanksAs: "gap",
	}
	chart.YAxis.MajorGridLines = true
	first, last := rows.header+1+c.Rows.From, rows.last
	if c.Rows.To > 0 {
		last = rows.header + c.Rows.To
	}
	for n, y := range c.Y {
		series := lineStyle(n)
		if c.Observed && n == 0 {
			series.Line, series.Marker.Size = excelize.LineOptions{Type: excelize.LineNone}, 6
		} else if c.Observed {
			series.Line.Width, series.Marker = 1.75, excelize.ChartMarker{Symbol: "none"}
		}
		series.Name = cells(y, rows.header, rows.header)
		series.Categories, series.Values = cells(c.X, first, last), cells(y, first, last)
		chart.Series = append(chart.Series, series)
	}
	if c.Bars {
		asBars(chart)
	}
	return chart
}

// asBars leaves the limits to Excel, since bars must start at zero.
func asBars(chart *excelize.Chart) {
	chart.Type, chart.Legend.Position, chart.GapWidth = excelize.Col, "none", new(uint(60))
	chart.XAxis = excelize.ChartAxis{Font: chart.XAxis.Font, TickLabelPosition: excelize.ChartTickLabelLow}
	chart.YAxis.Minimum, chart.YAxis.Maximum, chart.YAxis.MajorUnit = nil, nil, 0
	chart.YAxis.NumFmt.CustomNumFmt = "#,##" + chart.YAxis.NumFmt.CustomNumFmt
	for i := range chart.Series {
		chart.Series[i].Line, chart.Series[i].Marker = excelize.LineOptions{}, excelize.ChartMarker{}
	}
}

func chartTitle(text string, font excelize.Font) excelize.ChartTitle {
	return excelize.ChartTitle{Paragraph: []excelize.RichTextRun{{Text: text, Font: &font}}}
}

// lineStyle returns the look of the nth line. Lines often coincide, so each has
// its own marker.
func lineStyle(n int) excelize.ChartSeries {
	colours := []string{navy, "E08214", "1B9E77", "C2185B", "56B4E9", "7B52AB", "8C6D31", grey}
	symbols := []string{"circle", "diamond", "triangle", "square"}
	fill := excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{colours[n%len(colours)]}}
	return excelize.ChartSeries{
		Fill:   fill,
		Line:   excelize.LineOptions{Type: excelize.LineSolid, Width: 1.25},
		Marker: excelize.ChartMarker{Fill: fill, Symbol: symbols[n%len(symbols)], Size: 5},
	}
}

// axis fits round limits to some columns. Left to itself, Excel starts at zero
// unless the values lie very close together.
func (t *Table) axis(title string, rows Range, columns ...int) excelize.ChartAxis {
	axis := excelize.ChartAxis{Font: excelize.Font{Size: 9, Color: grey}, Title: chartTitle(title, excelize.Font{Size: 10, Color: grey})}
	low, high := math.Inf(1), math.Inf(-1)
	n := -1
	for row := range t.Rows {
		if n++; !rows.holds(n) {
			continue
		}
		for _, i := range columns {
			if i < len(row.Cells) && row.Cells[i].isNumber {
				low, high = min(low, row.Cells[i].number), max(high, row.Cells[i].number)
			}
		}
	}
	if low > high {
		return axis
	}
	const mostTicks = 8
	percent := t.Columns[columns[0]].Format.isPercent()
	leastSpan := 1e-5 * max(math.Abs(high), 1e-3) // So that a flat line looks flat.
	if percent {
		leastSpan = 0.005
	}
	if short := leastSpan - (high - low); short > 0 {
		low, high = low-short/2, high+short/2
	}
	tick, decimals := roundTick((high - low) / mostTicks)
	axis.MajorUnit = tick
	axis.Minimum, axis.Maximum = new(math.Floor(low/tick+1e-9)*tick), new(math.Ceil(high/tick-1e-9)*tick)
	axis.NumFmt.CustomNumFmt = fmt.Sprintf("%.*f", max(decimals, 0), 0.0)
	if percent {
		axis.NumFmt.CustomNumFmt = fmt.Sprintf("%.*f%%", max(decimals-2, 0), 0.0)
	}
	return axis
}

// roundTick returns the least of 1, 2 and 5 times a power of ten that reaches x,
// and the decimals that it takes to write.
func roundTick(x float64) (tick float64, decimals int) {
	for decimals = -int(math.Floor(math.Log10(x))); ; decimals-- {
		for _, digit := range []float64{1, 2, 5} {
			if tick = digit / math.Pow10(decimals); !(tick < x) {
				return tick, decimals
			}
		}
	}
}
