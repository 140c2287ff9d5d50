package xlsxfile

import (
	"strconv"
	"strings"

	"github.com/xuri/nfp"

	"hhwdesk/sheets/internal/cell"
)

func (b *book) readStrings(part string) error {
	if part == "" {
		return nil
	}
	var text []byte
	return b.walk(part, func(e *element) error {
		switch {
		case isRun(e):
			text = append(text, e.text...)
			return b.budget.Spend(0, len(e.text))
		case e.is("si"):
			b.strings, text = append(b.strings, unescape(string(text))), text[:0]
			return b.budget.Spend(1, 0)
		}
		return nil
	})
}

// isRun reports whether e is a piece of a string, and not its phonetic guide.
func isRun(e *element) bool { return e.is("t") && !e.parent.is("rPh") }

// unescape undoes _x000D_, a workbook's spelling of characters that XML lacks.
func unescape(text string) string {
	var plain strings.Builder
	for {
		before, after, found := strings.Cut(text, "_x")
		if !found {
			return plain.String() + text
		}
		plain.WriteString(before)
		if len(after) > 4 && after[4] == '_' {
			if code, err := strconv.ParseUint(after[:4], 16, 16); err == nil {
				plain.WriteRune(rune(code))
				text = after[5:]
				continue
			}
		}
		plain.WriteString("_x")
		text = after
	}
}

func (b *book) readStyles(part string) error {
	if part == "" {
		return nil
	}
	custom := map[string]cell.Kind{}
	return b.walk(part, func(e *element) error {
		id := e.attribute("numFmtId")
		switch {
		case e.is("numFmt") && e.parent.is("numFmts"):
			custom[id] = customKind(e.attribute("formatCode"))
		case e.is("xf") && e.parent.is("cellXfs"):
			kind, found := custom[id]
			if !found {
				kind = builtInKind(id)
			}
			b.styles = append(b.styles, kind)
		default:
			return nil
		}
		return b.budget.Spend(1, 0)
	})
}

// Kinds of style that change what a stored number means. No cell has them.
const (
	clock      = cell.Unsaved + 1 + iota // 12:00 is stored as 0.5, and must not pass for half a year.
	hundredths                           // The format 0.0"%" shows 0.5 as 0.5%, where 0.0% shows 50.0%.
)

// builtInKind follows the numbering of ECMA-376 part 1, 18.8.30.
func builtInKind(formatID string) cell.Kind {
	switch id, _ := strconv.Atoi(formatID); {
	case id == 9 || id == 10:
		return cell.Percent
	case id >= 18 && id <= 21, id >= 45 && id <= 47:
		return clock
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return cell.Date
	}
	return cell.Number
}

func customKind(formatCode string) cell.Kind {
	kind, parser := cell.Number, nfp.NumberFormatParser()
	for _, section := range parser.Parse(formatCode) {
		for _, token := range section.Items {
			isTime := token.TType == nfp.TokenTypeDateTimes || token.TType == nfp.TokenTypeElapsedDateTimes
			switch {
			case token.TType == nfp.TokenTypePercent:
				return cell.Percent
			case token.TType == nfp.TokenTypeLiteral && strings.TrimSpace(token.TValue) == "%" && !strings.Contains(formatCode, "_%"): // That is a blank.
				kind = hundredths
			case isTime && strings.ContainsAny(token.TValue, "dDyY"):
				return cell.Date
			case isTime && strings.ContainsAny(token.TValue, "hHsS"):
				kind = clock
			case isTime && kind != clock: // Months, unless hours or seconds follow.
				kind = cell.Date
			}
		}
	}
	return kind
}
