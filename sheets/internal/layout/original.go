package layout

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// An original is the user's workbook. Excelize would hold all of it in memory,
// and rewrites sheets that a call does not name. So it gets only the parts that
// index the others, and stand-ins for the rest, which are copied still compressed.
type original struct {
	copied map[string]*zip.File // The parts that have a stand-in, by name.
	sheets map[string]bool      // Which parts are sheets.
	index  map[string][]byte    // The parts that excelize edits.
	styles string               // The part that excelize knows as stylesPart.
}

// Excelize knows these parts only by these names.
const (
	typesPart     = "[Content_Types].xml"
	stylesPart    = "xl/styles.xml"
	calcChainPart = "xl/calcChain.xml"
)

func openOriginal(workbook []byte) (*original, *excelize.File, error) {
	reader, err := zip.NewReader(bytes.NewReader(workbook), int64(len(workbook)))
	if err != nil {
		return nil, nil, err
	}
	o := &original{copied: map[string]*zip.File{}, sheets: map[string]bool{}, index: map[string][]byte{}}
	for _, file := range reader.File {
		name := strings.TrimPrefix(strings.ReplaceAll(file.Name, `\`, "/"), "/")
		if strings.EqualFold(name, typesPart) {
			name = typesPart
		}
		if !file.FileInfo().IsDir() {
			o.copied[name] = file
		}
	}
	if err := o.loadIndex(); err != nil {
		return nil, nil, err
	}
	skeleton, err := o.skeleton()
	if err != nil {
		return nil, nil, err
	}
	f, err := excelize.OpenReader(skeleton)
	if err != nil {
		return nil, nil, err
	}
	return o, f, completeStyles(f)
}

// loadIndex holds those parts in memory. The reader has limited their size.
func (o *original) loadIndex() error {
	var err error
	load := func(part string) {
		if file := o.copied[part]; file != nil && err == nil {
			o.index[part], err = unzipped(file)
			delete(o.copied, part)
		}
	}
	for part := range o.copied {
		if part == typesPart || path.Ext(part) == ".rels" {
			load(part)
		}
	}
	main := mainPart(parseLinks("", o.index[relsOf("")]))
	load(main)
	for _, l := range parseLinks(main, o.index[relsOf(main)]) {
		switch kind := path.Base(l.Type); {
		case kind == "styles":
			o.styles = l.Target
		case strings.HasSuffix(strings.ToLower(kind), "sheet"):
			o.sheets[l.Target] = true
		}
	}
	if o.styles == "" {
		o.declareStyles(main)
	}
	load(o.styles)
	styles := o.index[o.styles]
	delete(o.index, o.styles)
	delete(o.copied, stylesPart) // Nothing refers to it, if it is not the one just loaded.
	o.index[stylesPart] = styles
	return err
}

func unzipped(file *zip.File) ([]byte, error) {
	content, err := file.Open()
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(content)
	return data, errors.Join(err, content.Close())
}

// declareStyles lists a part for styles, which the simplest exporters leave out.
func (o *original) declareStyles(main string) {
	add := func(part, element string) {
		if end := bytes.LastIndex(o.index[part], []byte("</")); end >= 0 {
			o.index[part] = slices.Insert(o.index[part], end, []byte(element)...)
		}
	}
	o.styles = stylesPart
	add(relsOf(main), `<Relationship Id="hhwdeskStyles" Target="/`+stylesPart+`" Type="`+excelize.SourceRelationship.Value+`/styles"/>`)
	if !bytes.Contains(o.index[typesPart], []byte(stylesPart)) {
		add(typesPart, `<Override PartName="/`+stylesPart+`" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml"/>`)
	}
}

// completeStyles supplies the default entry of each list that has none. Without
// it excelize panics, or our first style would become that of the user's cells.
func completeStyles(f *excelize.File) error {
	s := f.Styles
	noFonts, noFills := s.Fonts == nil || len(s.Fonts.Font) == 0, s.Fills == nil || len(s.Fills.Fill) == 0
	noBorders, noFormats := s.Borders == nil || len(s.Borders.Border) == 0, s.CellXfs == nil || len(s.CellXfs.Xf) == 0
	if !noFonts && !noFills && !noBorders && !noFormats {
		return nil
	}
	blank := excelize.NewFile()
	if s.XMLName == (xml.Name{}) {
		f.Styles = blank.Styles
		f.Pkg.Store(stylesPart, content(blank, stylesPart))
	}
	if noFonts {
		s.Fonts = blank.Styles.Fonts
	}
	if noFills {
		s.Fills = blank.Styles.Fills
	}
	if noBorders {
		s.Borders = blank.Styles.Borders
	}
	if noFormats {
		s.CellXfs = blank.Styles.CellXfs
	}
	return blank.Close()
}

// skeleton returns a workbook of the index and the stand-ins.
func (o *original) skeleton() (*bytes.Buffer, error) {
	var buf bytes.Buffer
	var failure error
	w := zip.NewWriter(&buf)
	put := func(name string, data []byte) {
		part, err := w.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = part.Write(data)
		}
		failure = errors.Join(failure, err)
	}
	for name, data := range o.index {
		put(name, data)
	}
	for name := range o.copied {
		switch {
		case o.sheets[name]:
			put(name, []byte(`<worksheet xmlns="`+excelize.NameSpaceSpreadSheet.Value+`"><sheetData/></worksheet>`))
		case name == calcChainPart: // DeleteSheet would remove an empty list.
			put(name, []byte(`<calcChain xmlns="`+excelize.NameSpaceSpreadSheet.Value+`"><c r="A1"/></calcChain>`))
		default:
			put(name, nil)
		}
	}
	return &buf, errors.Join(failure, w.Close())
}

// forgetDeleted frees the names of the parts that f no longer has, for new ones.
func (o *original) forgetDeleted(f *excelize.File) {
	for name := range o.copied {
		if _, kept := f.Pkg.Load(name); !kept {
			delete(o.copied, name)
		}
	}
}

// hasFormula reports whether a sheet holds a formula, or may.
func (o *original) hasFormula(part string) bool {
	found := false
	err := o.stream(part, func(sheet *bufio.Reader) error {
		for !found {
			tag, err := sheet.ReadSlice('>')
			if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
				return err
			}
			found = bytes.HasSuffix(tag, []byte("</f>"))
		}
		return nil
	})
	return found || !errors.Is(err, io.EOF)
}

// headBytes is more than a sheet has before its list of views.
const headBytes = 64 << 10

func (o *original) stream(part string, use func(*bufio.Reader) error) error {
	if o.copied[part] == nil {
		return fs.ErrNotExist
	}
	content, err := o.copied[part].Open()
	if err != nil {
		return err
	}
	return errors.Join(use(bufio.NewReaderSize(content, headBytes)), content.Close())
}

// copyTo writes a part as it was, except that a sheet is no longer selected:
// Excel would type into it and ours at once.
func (o *original) copyTo(w *zip.Writer, part string) error {
	if !o.sheets[part] {
		return o.copyRaw(w, part)
	}
	return o.stream(part, func(sheet *bufio.Reader) error {
		head, _ := sheet.Peek(headBytes) // A short sheet ends before that.
		head, _, _ = bytes.Cut(head, []byte("sheetData"))
		at := regexp.MustCompile(`\stabSelected\s*=\s*["'](1|true)["']`).FindIndex(head)
		if at == nil {
			return o.copyRaw(w, part)
		}
		to, err := w.Create(part)
		if err != nil {
			return err
		}
		_, errHead := io.CopyN(to, sheet, int64(at[0]))
		_, errSkip := sheet.Discard(at[1] - at[0])
		_, errRest := io.Copy(to, sheet)
		return errors.Join(errHead, errSkip, errRest)
	})
}

func (o *original) copyRaw(w *zip.Writer, part string) error {
	file := *o.copied[part]
	file.Name, file.Extra = part, nil
	return w.Copy(&file)
}
