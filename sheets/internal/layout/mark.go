package layout

import (
	"errors"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// sealName is defined beside marker, and holds the sheet's Seal.
const sealName = "hhwdesk_seal"

// mark makes a sheet output.
func mark(f *excelize.File, sheet, seal string) error {
	define := func(name, text string) error {
		return f.SetDefinedName(&excelize.DefinedName{Name: name, Scope: sheet, RefersTo: strconv.Quote(text)})
	}
	if seal == "" {
		return define(marker, sheet)
	}
	return errors.Join(define(marker, sheet), define(sealName, seal))
}

// MarkOf tells from the names defined on a sheet whether it is output, and its Seal.
func MarkOf(sheet string, defined map[string]string) (seal string, isOutput bool) {
	return strings.Trim(defined[sealName], `"`), defined[marker] == strconv.Quote(sheet)
}
