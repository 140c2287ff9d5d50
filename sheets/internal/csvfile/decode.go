package csvfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"hhwdesk/sheets/internal/grid"
)

// decode returns the file as UTF-8 with \n line ends and no byte-order mark.
func decode(data []byte) (string, error) {
	if found := detectEncoding(data); found != nil {
		var err error
		if data, err = found.NewDecoder().Bytes(data); err != nil {
			return "", fmt.Errorf("the text cannot be decoded (%w): save it as CSV UTF-8", err)
		}
	}
	text := strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a") // Ctrl-Z ends a DOS file.
	switch {
	case strings.Contains(text, "\x00"): // A copy in progress may be padded with these.
		return "", fmt.Errorf("%w: it is neither text nor a workbook", grid.ErrDamaged)
	case strings.TrimSpace(text) == "":
		return "", errors.New("the file is empty")
	case strings.HasPrefix(strings.TrimSpace(text), "<"):
		return "", errors.New("the file is a web page or XML: open it and save it as .xlsx or CSV")
	}
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n"), nil
}

// detectEncoding returns nil for UTF-8.
func detectEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Unmarked UTF-16 shows in the zero bytes of its first Latin letters.
	zeroAt := func(i int) bool {
		return len(data) >= 4 && data[i] == 0 && data[i+2] == 0 && data[1-i] != 0 && data[3-i] != 0
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), zeroAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), zeroAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case utf8.Valid(data):
		return nil
	case starts("\xef\xbb\xbf"), isMostlyUTF8(data):
		return unicode.UTF8
	}
	return charmap.Windows1252
}

// isMostlyUTF8 tells UTF-8 with a stray byte from a code page, whose accents
// seldom form valid sequences.
func isMostlyUTF8(data []byte) bool {
	balance := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if data = data[size:]; size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
	}
	return balance > 0
}
