package sheets

import (
	"errors"

	"hhwdesk/sheets/internal/layout"
)

// inputSheets returns the values of a file that cannot be copied as it is.
func (b *Book) inputSheets() ([]layout.Sheet, error) { return nil, errors.ErrUnsupported }
