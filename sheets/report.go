package sheets

import "errors"

// Workbook returns a copy of the input workbook with the output sheets added.
func (r *Report) Workbook() ([]byte, error) { return nil, errors.ErrUnsupported }

// CSV returns the Results table.
func (r *Report) CSV() []byte { return nil }
