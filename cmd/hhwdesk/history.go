package main

import (
	"errors"
	"regexp"
	"strconv"
	"time"
)

const (
	day                = 24 * time.Hour
	defaultKeepHistory = 30 * day
)

// historyFlag is shared by the commands that write to results/.
type historyFlag struct {
	KeepHistory *period `placeholder:"DURATION" help:"Keep replaced results in results/history for this long, as in 90d or 12h; 0 keeps none (default: 30d)."`
}

func (f historyFlag) keep() time.Duration {
	if f.KeepHistory == nil {
		return defaultKeepHistory
	}
	return time.Duration(*f.KeepHistory)
}

// A period is a duration that may start with days, as in 7d or 1d12h.
type period time.Duration

// UnmarshalText is called by kong.
func (p *period) UnmarshalText(text []byte) error {
	const mostDays = 36500
	var days float64
	rest := string(text)
	if m := regexp.MustCompile(`^(\d+(?:\.\d+)?)[dD](.*)$`).FindStringSubmatch(rest); m != nil {
		days, _ = strconv.ParseFloat(m[1], 64) // Too many digits give +Inf.
		if rest = m[2]; rest == "" {
			rest = "0"
		}
	}
	d, err := time.ParseDuration(rest)
	if err != nil || d < 0 || days+d.Hours()/24 > mostDays {
		return errors.New("must be a time such as 30d, 12h or 0, and at most 36500d")
	}
	*p = period(time.Duration(days*float64(day)) + d)
	return nil
}
