package sheets

import (
	"errors"
	"fmt"
	"slices"
)

// leaveOutHigherLevels sets aside the trades whose run_level is above their
// max_run_level. A bad row stays, so that its fault is reported.
func (b *Book) leaveOutHigherLevels() error {
	b.Trades = slices.DeleteFunc(b.Trades, func(t Trade) bool {
		above := t.isAboveLevel()
		if above {
			b.leftOut = append(b.leftOut, t)
		}
		return above
	})
	if len(b.Trades)+len(b.calibrations) == 0 {
		return errors.New("every trade has a run_level above max_run_level: raise max_run_level, or empty it")
	}
	if note := b.leftOutNote(); note != "" {
		b.notes = append(b.notes, note)
	}
	return nil
}

func (t *Trade) isAboveLevel() bool {
	return t.Err == nil && t.maxRunLevel > 0 && t.runLevel > t.maxRunLevel
}

// leftOutNote is empty if every trade runs.
func (b *Book) leftOutNote() string {
	if len(b.leftOut) == 0 {
		return ""
	}
	highest := slices.MaxFunc(b.leftOut, func(a, b Trade) int { return a.runLevel - b.runLevel }).runLevel
	return fmt.Sprintf("Rows left out for their run_level: %d of %d. Set max_run_level to %d to price them all.",
		len(b.leftOut), len(b.leftOut)+len(b.Trades), highest)
}
