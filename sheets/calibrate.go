package sheets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"hhwdesk/pricer"
)

// Calibrate has each model that asks for it fitted, once, and gives its trades
// the fitted values. Until then they hold the starting ones. A model that cannot
// be fitted spoils its trades, so Calibrate fails only when fit does.
func (b *Book) Calibrate(fit func(pricer.Calibration) (pricer.Fit, error)) error {
	for _, c := range b.calibrations {
		if err := c.run(fit); err != nil {
			return err
		}
		if b.record != nil {
			b.record.settle(c)
		}
	}
	// Trades that shared a model, and take the same values from a fit, still share one.
	type use struct {
		start      *pricer.Model
		fit        *calibration
		parameters string
	}
	shared := map[use]*pricer.Model{}
	for i := range b.Trades {
		t := &b.Trades[i]
		if t.calibration == nil {
			continue
		}
		key := use{t.Model, t.calibration, strings.Join(t.calibrate, " ")}
		if t.Err = t.takeFit(); t.Err != nil {
			t.Model = nil
			continue
		}
		t.Model = cmp.Or(shared[key], t.Model)
		shared[key] = t.Model
	}
	return nil
}

func (c *calibration) run(fit func(pricer.Calibration) (pricer.Fit, error)) (err error) {
	if c.err != nil {
		return nil //nolint:nilerr // The fault spoils only this model.
	}
	request := pricer.Calibration{Model: c.start.Model, Parameters: c.start.calibrate, Settings: c.start.Settings}
	var sound []*quote
	var faults []error
	for i := range c.quotes {
		if q := &c.quotes[i]; q.err != nil {
			faults = append(faults, q.err)
		} else {
			sound, request.Quotes = append(sound, q), append(request.Quotes, q.MarketQuote)
		}
	}
	if len(sound) == 0 {
		c.err = fmt.Errorf("none of its quotes can be used (%w)", faults[0])
		return nil
	}
	if c.fit, err = fit(request); err != nil {
		return err
	}
	if c.fit.Err != nil {
		c.err = c.row.locate(c.fit.Err)
		return nil
	}
	for i, q := range sound {
		q.modelVol = c.fit.ModelVols[i]
	}
	warnings := slices.Clone(c.fit.Warnings)
	if len(faults) > 0 {
		warnings = append(warnings, fmt.Sprintf("the fit leaves out %d of %d quotes (%v)", len(faults), len(c.quotes), faults[0]))
	}
	c.warning = strings.Join(warnings, "; ")
	return nil
}

// takeFit gives a trade a model of its own, with the fitted values.
func (t *Trade) takeFit() error {
	c := t.calibration
	if c.err != nil {
		return c.failure()
	}
	t.Model = new(*t.Model)
	for _, v := range c.fit.Values {
		if slices.Contains(t.calibrate, v.Parameter) {
			*numberFields[v.Parameter](t) = v.Value
		}
	}
	if err := pricer.CheckModel(t.Model); err != nil {
		return fmt.Errorf("row %d of Trades does not go with the %s: %w", t.row, c.title(), err)
	}
	if c.warning != "" {
		t.Warning = strings.TrimPrefix(t.Warning+"; "+c.title()+": "+c.warning, "; ")
	}
	return nil
}

func (c *calibration) title() string {
	if c.label == "" {
		return "calibration"
	}
	return "calibration of " + c.label
}

func (c *calibration) failure() error { return fmt.Errorf("no %s: %w", c.title(), c.err) }

func (c *calibration) status() pricer.Status {
	switch {
	case c.err != nil:
		return pricer.Failed
	case c.warning != "":
		return pricer.Warning
	}
	return pricer.OK
}

// A FitSummary is what a book's calibrations came to, for where their sheets
// cannot be shown.
type FitSummary struct {
	Fits   []string // A line for each model that was fitted, with its values.
	Warned int      // How many of them have a warning.
	Faults []error  // One for each bad quote, and each model that was not fitted.
}

// FitSummary describes the book after Calibrate.
func (b *Book) FitSummary() (s FitSummary) {
	for _, c := range b.calibrations {
		if c.err != nil {
			s.Faults = append(s.Faults, c.failure())
			continue
		}
		values := make([]string, len(c.fit.Values))
		for i, v := range c.fit.Values {
			values[i] = fmt.Sprintf("%s %.6g", v.Parameter, v.Value)
		}
		line := fmt.Sprintf("%s: %s, with an rms error of %.2f vol points", c.title(), strings.Join(values, ", "), c.errors().rms)
		if c.warning != "" {
			line, s.Warned = line+"; "+c.warning, s.Warned+1
		}
		s.Fits = append(s.Fits, line)
	}
	listed := map[int]bool{} // Several fits may share a quote.
	for _, q := range b.fitRows() {
		if q.err != nil && !listed[q.record.Row()] {
			s.Faults, listed[q.record.Row()] = append(s.Faults, q.err), true
		}
	}
	return s
}
