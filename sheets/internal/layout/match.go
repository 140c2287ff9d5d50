package layout

import (
	"math"
	"strconv"
	"strings"

	"hhwdesk/sheets/internal/cell"
	"hhwdesk/sheets/internal/grid"
)

// A pair is a row as it should be, and the stored row that stands for it.
type pair struct {
	line
	stored *grid.Row // Nil if there is none.
}

// mostCandidates bounds the search among rows that look alike.
const mostCandidates = 200

// pairUp finds each line's stored row, wherever sorting has put it, and returns
// the stored rows that are left. Rows that agree are paired first, so that a row
// that was edited cannot take another's place.
func (b *block) pairUp(rows []grid.Row) (added []*grid.Row) {
	for i := range rows {
		added = append(added, &rows[i])
	}
	byNumber := func(number int, _ func(int) Cell) string { return strconv.Itoa(number) }
	byLabel := func(_ int, at func(int) Cell) string { return roughly(at(0)) }
	byContent := func(_ int, at func(int) Cell) string {
		var key strings.Builder
		for i, varies := range b.varies {
			if !varies {
				key.WriteString(roughly(at(i)) + "\x00")
			}
		}
		return key.String()
	}
	for _, pass := range []struct {
		key      func(number int, at func(column int) Cell) string
		farthest int
	}{{byNumber, 0}, {byContent, 0}, {byLabel, 0}, {byLabel, math.MaxInt}, {byNumber, math.MaxInt}} {
		free := map[string][]*grid.Row{}
		for _, row := range added {
			key := pass.key(row.Number, func(i int) Cell { return b.storedAt(row, i) })
			free[key] = append(free[key], row)
		}
		taken := map[*grid.Row]bool{}
		for i := range b.pairs {
			p := &b.pairs[i]
			if p.stored != nil {
				continue
			}
			key := pass.key(p.number, p.at)
			if n := b.nearest(p.line, free[key], pass.farthest); n >= 0 {
				alike := free[key]
				p.stored, taken[alike[n]] = alike[n], true
				copy(alike[1:], alike[:n])
				free[key] = alike[1:]
			}
		}
		left := added[:0]
		for _, row := range added {
			if !taken[row] {
				left = append(left, row)
			}
		}
		added = left
	}
	return added
}

// nearest returns the index of the row that is most like l, or -1 if all are
// too far. Words tell more than numbers about which row is which.
func (b *block) nearest(l line, rows []*grid.Row, farthest int) int {
	const wordWeight = 10
	best := -1
	for n, row := range rows[:min(len(rows), mostCandidates)] {
		distance := 0
		b.compare(l, row, func(_ int, stored, fresh Cell) {
			if distance++; stored.text != "" || fresh.text != "" {
				distance += wordWeight
			}
		})
		if distance == 0 {
			return n
		}
		if distance <= farthest {
			best, farthest = n, distance-1
		}
	}
	return best
}

func (l line) at(column int) Cell {
	if column < len(l.Cells) {
		return l.Cells[column]
	}
	return Cell{}
}

// roughly is nearly always the same for cells that agree.
func roughly(c Cell) string {
	if c.isNumber {
		return strconv.FormatFloat(c.number, 'g', 5, 64)
	}
	return asSaved(c.text)
}

// asSaved leaves out of a text what writing it, or saving it again, may change.
func asSaved(text string) string {
	return strings.Join(strings.Fields(cell.Typed(clean(text)).Text), " ")
}

func storedCell(c cell.Cell) Cell {
	if c.Kind == cell.Unsaved {
		return Text(c.Describe())
	}
	if x, err := strconv.ParseFloat(c.Text, 64); c.IsNumber() && err == nil {
		return Number(x)
	}
	return Text(c.Text)
}
