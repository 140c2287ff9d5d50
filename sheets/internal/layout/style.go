package layout

import "github.com/xuri/excelize/v2"

const (
	navy     = "1F3864"
	grey     = "6B7280"
	hairline = "E2E5EA"
	divider  = "9AA5B8"
	white    = "FFFFFF"
)

// A role is what a line of a sheet is for.
type role int

const (
	titleRole role = iota
	noteRole
	sectionRole
	headerRole
	bodyRole
	subtotalRole
	totalRole
)

// A look is all that decides a cell's style.
type look struct {
	role    role
	tone    Tone
	format  Format
	divider bool
}

func (t Tone) colours() (text, fill string) {
	switch t {
	case Muted:
		return grey, ""
	case Caution:
		return "7F5700", "FFF2CC"
	case Alarm:
		return "9C0006", "FFD9DC"
	default:
		return "1A1A1A", ""
	}
}

func (l look) style() *excelize.Style {
	text, fill := l.tone.colours()
	s := &excelize.Style{
		Font:      &excelize.Font{Family: "Calibri", Size: 11, Color: text},
		Alignment: &excelize.Alignment{Horizontal: "right", Vertical: "center", Indent: 1},
	}
	if l.format.isText() {
		s.Alignment.Horizontal, s.Alignment.WrapText = "left", l.format == Prose
	}
	switch {
	case l.format == Label:
		s.CustomNumFmt = new(string(l.format))
	case !l.format.isText() && l.format != General && l.role != headerRole:
		// LibreOffice indents numbers unevenly, so the format leaves the gap.
		s.CustomNumFmt, s.Alignment.Indent = new(string(l.format)+"_)_)"), 0
	}
	switch l.role {
	case titleRole:
		s.Font.Size, s.Font.Bold, s.Font.Color = 16, true, navy
	case sectionRole:
		s.Font.Size, s.Font.Bold, s.Font.Color = 12, true, navy
	case noteRole:
		s.Font.Bold, fill = l.tone != Muted, ""
	case headerRole:
		s.Font.Bold, s.Font.Color, fill = true, white, navy
		s.Alignment.Vertical, s.Alignment.WrapText = "top", true
	case bodyRole, subtotalRole:
		s.Font.Bold = l.role == subtotalRole
		s.Border = []excelize.Border{{Type: "bottom", Color: hairline, Style: 1}}
	case totalRole:
		s.Font.Bold = true
		s.Border = []excelize.Border{{Type: "top", Color: navy, Style: 1}, {Type: "bottom", Color: navy, Style: 6}}
	}
	if l.divider {
		s.Border = append(s.Border, excelize.Border{Type: "left", Color: divider, Style: 1})
	}
	if fill != "" {
		s.Fill = excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{fill}}
	}
	return s
}

// styles adds each look to a workbook once.
type styles struct {
	file *excelize.File
	ids  map[look]int
}

func (s *styles) id(l look) (int, error) {
	if id, ok := s.ids[l]; ok {
		return id, nil
	}
	id, err := s.file.NewStyle(l.style())
	s.ids[l] = id
	return id, err
}
