package sheets

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// A fit magnifies another processor's rounding, and would pass that on to every
// price. So a reopened book is fitted again and, if that ends beside the values
// that Audit holds, goes on with those.
const (
	fitRounding    = 1e-5 // Of a parameter, or of 0.01 if it is smaller.
	fitVolRounding = 1e-6 // What that leaves of the fit's own vols.
)

func (c *calibration) fact(value string) fact {
	return fact{fittedItem, c.label, c.start.valuationDate.Format(time.DateOnly), value}
}

func (b *Book) fitFacts() (facts []fact) {
	for _, c := range b.calibrations {
		for _, v := range c.fit.Values {
			facts = append(facts, c.fact(v.Parameter+"  "+allDigits(v.Value)))
		}
	}
	return facts
}

// settle gives a fit its recorded values, if it is within rounding of them all.
func (r *record) settle(c *calibration) {
	recorded := map[string]float64{}
	for _, f := range r.exact {
		var name string
		var value float64
		if own := c.fact(""); f.item == own.item && f.subject == own.subject && f.date == own.date {
			_, _ = fmt.Sscan(f.value, &name, &value) // What is no number is near no fit.
			recorded[name] = value
		}
	}
	values := slices.Clone(c.fit.Values)
	for i, v := range values {
		value, found := recorded[v.Parameter]
		if !found || !(math.Abs(v.Value-value) <= fitRounding*max(math.Abs(value), 0.01)) {
			return
		}
		values[i].Value = value
	}
	if !slices.Equal(values, c.fit.Values) {
		c.fit.Values, c.volRounding = values, fitVolRounding
	}
}

// volSlack is 0, the usual rounding, for a quote of no fit or of one that was repeated exactly.
func (c *calibration) volSlack() float64 {
	if c == nil {
		return 0
	}
	return c.volRounding
}
