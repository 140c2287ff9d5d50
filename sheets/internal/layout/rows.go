package layout

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/flate"
	"errors"
	"io"
	"strconv"

	"github.com/xuri/excelize/v2"
)

// An archive is the zip file that excelize saves into. Excelize writes each of
// our sheets without cells, and the archive streams the rows into it. Excelize's
// own StreamWriter would cut numbers to 15 digits and spill to temporary files.
type archive struct {
	*zip.Writer
	plans map[string]*plan // By part name.
	user  *original
	err   error // Excelize drops the errors of Write.
}

func newArchive(w io.Writer, plans map[string]*plan, user *original) excelize.ZipWriter {
	a := &archive{Writer: zip.NewWriter(w), plans: plans, user: user}
	// Writers are costly to make, and the zip file has one part open at a time.
	fast, err := flate.NewWriter(nil, flate.BestSpeed)
	a.err = err
	a.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		fast.Reset(w)
		return fast, nil
	})
	return a
}

func (a *archive) Create(part string) (io.Writer, error) {
	if a.user.copied[part] != nil {
		a.err = errors.Join(a.err, a.user.copyTo(a.Writer, part))
		return io.Discard, a.err
	}
	if part == stylesPart {
		part = a.user.styles
	}
	w, err := a.Writer.Create(part)
	p := a.plans[part]
	if err != nil || p == nil {
		return w, err
	}
	return writerFunc(func(frame []byte) (int, error) {
		a.err = errors.Join(a.err, p.fill(w, frame))
		return len(frame), a.err
	}), nil
}

func (a *archive) Close() error { return errors.Join(a.err, a.Writer.Close()) }

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// fill writes frame, the whole XML of a sheet without cells, with the rows put in.
func (p *plan) fill(out io.Writer, frame []byte) error {
	head, tail, ok := bytes.Cut(frame, []byte("<sheetData></sheetData>"))
	if !ok {
		return errors.New("the sheet " + p.name + " has no place for its rows")
	}
	names := make([]string, len(p.widths))
	for i := range names {
		names[i] = columnName(i)
	}
	w := bufio.NewWriterSize(out, 64<<10) // Keeps its first error for Flush.
	_, _ = w.Write(head)
	_, _ = w.WriteString("<sheetData>")
	var row []byte
	for l := range p.lines() {
		row = appendRow(row[:0], l, p.height(l), names, p.styles[l.kind()])
		_, _ = w.Write(row)
	}
	_, _ = w.WriteString("</sheetData>")
	_, _ = w.Write(tail)
	return w.Flush()
}

func appendRow(dst []byte, l line, height int, columnNames []string, styles []int) []byte {
	number := strconv.Itoa(l.number)
	dst = append(append(append(dst, `<row r="`...), number...), '"')
	if height > 0 {
		dst = strconv.AppendInt(append(dst, ` customHeight="1" ht="`...), int64(height), 10)
		dst = append(dst, '"')
	}
	dst = append(dst, '>')
	for i, c := range l.Cells {
		dst = append(append(append(dst, `<c r="`...), columnNames[i]...), number...)
		dst = strconv.AppendInt(append(dst, `" s="`...), int64(styles[i]), 10)
		switch {
		case c.isNumber:
			dst = append(appendNumber(append(dst, `"><v>`...), c.number), `</v></c>`...)
		case c.text != "":
			dst = append(dst, `" t="inlineStr"><is><t xml:space="preserve">`...)
			dst = append(appendEscaped(dst, clean(c.text)), `</t></is></c>`...)
		default:
			dst = append(dst, `"/>`...)
		}
	}
	return append(dst, "</row>"...)
}
