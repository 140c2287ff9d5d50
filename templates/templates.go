// Package templates builds the blank template and the example workbooks.
package templates

import "errors"

// Names lists the workbooks that Workbook builds.
func Names() []string { return []string{"blank", "example"} }

// Workbook returns the named workbook as the bytes of an .xlsx file.
func Workbook(string) ([]byte, error) { return nil, errors.ErrUnsupported }
