package sheets

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/cell"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/layout"
)

// A holding is the positions on one asset, whose deltas may be added.
type holding struct {
	name      string
	spot      float64 // 0 if no row of that name could be read.
	positions []*position
	unread    int // Rows of the same name that could not be read, and may belong here.
}

// holdingsOf groups positions by model name and spot. Without a name, only
// identical models are known to be of the same asset.
func holdingsOf(positions []*position) []*holding {
	type asset struct {
		name  string
		spot  float64
		model *pricer.Model
	}
	var holdings []*holding
	byAsset, read, unread := map[asset]*holding{}, map[string]bool{}, map[string]int{}
	for _, p := range positions {
		if name := column.Key(p.ModelName); p.Err == nil {
			read[name] = true
		} else {
			unread[name]++
		}
	}
	for _, p := range positions {
		key := asset{name: column.Key(p.ModelName)}
		switch {
		case p.Err != nil && read[key.name]:
			continue
		case p.Err == nil && key.name == "":
			key.spot, key.model = p.Model.Spot, p.Model
		case p.Err == nil:
			key.spot = p.Model.Spot
		}
		if byAsset[key] == nil {
			byAsset[key] = &holding{name: p.ModelName, spot: key.spot, unread: unread[key.name]}
			holdings = append(holdings, byAsset[key])
		}
		if p.Err == nil {
			byAsset[key].positions = append(byAsset[key].positions, p)
		}
	}
	return holdings
}

// addTotals gives Prices the book's total, and a subtotal for each holding if
// there are several.
func addTotals(table *layout.Table, positions []*position) {
	holdings := holdingsOf(positions)
	table.Total = new(sumRow(table.Columns, "Total", &holding{positions: positions}, len(holdings) == 1))
	for _, h := range holdings {
		if len(holdings) > 1 && (h.name != "" || len(h.positions) > 1) { // A lone unnamed trade is its own subtotal.
			table.Subtotals = append(table.Subtotals, sumRow(table.Columns, "Subtotal", h, true))
		}
	}
}

// sumRow adds up the figures that a holding has, and says what it lacks.
func sumRow(columns []layout.Column, label string, h *holding, oneAsset bool) layout.Row {
	row := layout.Row{Cells: make([]layout.Cell, len(columns))}
	put := func(header string, c layout.Cell) {
		if at := slices.IndexFunc(columns, func(c layout.Column) bool { return c.Header == header }); at >= 0 {
			row.Cells[at] = c
		}
	}
	value, unpriced := h.sum(func(p *position) float64 { return p.value })
	put(valueHeader, layout.Number(value))
	var gaps, lacking []string
	for _, g := range greeks {
		sum, missing := h.sum(g.ofPosition)
		if math.IsNaN(sum) || (g.perSpot && !oneAsset) {
			continue
		}
		if put(g.header(), layout.Number(sum)); missing > unpriced {
			lacking = append(lacking, g.name)
		}
	}
	if unpriced > 0 {
		gaps = append(gaps, fmt.Sprintf("no price for %d of %d trades", unpriced, len(h.positions)+h.unread))
	}
	if len(lacking) > 0 {
		gaps = append(gaps, "some priced trades have no "+column.List(lacking, "or"))
	}
	switch {
	case unpriced > 0:
		label, row.Tone = label+" (partial)", layout.Alarm
	case len(lacking) > 0:
		label, row.Tone = label+" (Greeks partial)", layout.Caution
	}
	put("id", layout.Text(label))
	put("model", layout.Text(h.name))
	put("message", layout.Text(strings.Join(gaps, "; ")))
	put("option", layout.Text(h.describe()))
	return row
}

// describe tells a holding from others of the same name, or of none.
func (h *holding) describe() string {
	switch {
	case h.spot == 0:
		return ""
	case h.name == "":
		return "on the model of " + h.positions[0].ID
	}
	return "at spot " + cell.Format(h.spot)
}

// sum adds a figure over the positions that have it, and counts the others. It
// is NaN if none has.
func (h *holding) sum(figure func(*position) float64) (sum float64, missing int) {
	for _, p := range h.positions {
		if x := figure(p); math.IsNaN(x) {
			missing++
		} else {
			sum += x
		}
	}
	if missing == len(h.positions) {
		sum = math.NaN()
	}
	return sum, missing + h.unread
}
