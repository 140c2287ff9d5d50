package sheets

import (
	"errors"
	"time"

	"hhwdesk/pricer"
)

// ErrDamaged marks a workbook that is cut short or corrupt. One that is still
// being copied looks the same, so it is worth reading again.
var ErrDamaged = errors.New("the workbook is damaged or incomplete")

// ReadOptions are what a reading depends on besides the file.
type ReadOptions struct {
	Today   time.Time       // The valuation date, unless the file states one.
	Methods []pricer.Method // Overrides the file's, unless empty.
}

// Read understands a workbook or CSV.
func Read(name string, data []byte, opts ReadOptions) (*Book, error) {
	return nil, errors.New("reading is not implemented")
}

// ParseMethods reads method names separated by spaces, commas or +.
func ParseMethods(text string) ([]pricer.Method, error) {
	return nil, errors.New("reading is not implemented")
}
