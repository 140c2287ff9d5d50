package table

import (
	"fmt"
	"math"
	"time"

	"hhwdesk/sheets/internal/cell"
	"hhwdesk/sheets/internal/column"
)

// isPlausible reports whether x is legal, and not so large as to be questioned.
func isPlausible(c *column.Column, x float64) bool {
	return c.Range.Contains(x) && (c.Slip == 0 || x < c.Slip) && (c.SlipBelow == 0 || x > c.SlipBelow)
}

// isSlip reports whether a fraction without a % sign was surely meant in another unit.
func isSlip(c *column.Column, x float64) bool {
	return !isPlausible(c, x) && (c.Range.Contains(x) || c.Range.Contains(x/100))
}

// slip questions such a value with its likely meaning.
func slip(c *column.Column, x float64) error {
	likely := cell.Format(x) + "%"
	switch {
	case c.Unit == "variance":
		likely += fmt.Sprintf(", or %.6g for a volatility of %s", x*x/1e4, likely)
	case c.Slip > 0 && c.Slip <= 1 && math.Abs(x) >= 25*c.Slip: // A rate or its volatility, too large even in percent.
		likely += fmt.Sprintf(", or %.6g for %s bp", x/1e4, cell.Format(x))
	}
	if !c.Range.Contains(x) {
		return fmt.Errorf("must be %s (did you mean %s?)", c.Range, likely)
	}
	bound := fmt.Sprint("below ", c.Slip)
	if x < 0 {
		bound = fmt.Sprint("above ", c.SlipBelow)
	}
	return fmt.Errorf("must be %s (did you mean %s? To insist, enter the text %.12g%%)", bound, likely, 100*x)
}

// likelyTime returns " (did you mean …?)" for too many years, or else "".
func (f Field) likelyTime(years float64, bare bool) string {
	const mostDays, firstYear, lastYear = 11_000, 2000, 2150
	switch date, isSerial := f.serialDate(); {
	case isSerial:
		return fmt.Sprintf(" (did you mean the date %s?)", date.Format(time.DateOnly))
	case !bare || years < 0 || years > mostDays:
		return ""
	case years >= firstYear && years <= lastYear:
		return fmt.Sprintf(" (did you mean %sD, or a date such as %[1]s-06-21?)", cell.Format(years))
	}
	return fmt.Sprintf(" (did you mean %sD?)", cell.Format(years))
}
