package main

import (
	"math"
	"strings"
	"testing"
)

func TestReportPassesOnlyWhatIsFastAndRight(t *testing.T) {
	for _, c := range []struct {
		ours sample
		want string
	}{
		{sample{Price: 10.004, Seconds: 0.09}, met},
		{sample{Price: 10.004, Seconds: 0.11}, tooSlow},
		{sample{Price: 9.993, Seconds: 0.01}, inaccurate},
		{sample{Price: math.NaN(), Seconds: 0.01}, inaccurate},
	} {
		o := outcome{
			benchmark: benchmark{toleranceBP: 0.5, target: 30},
			spot:      100, expected: 10, expectedError: 0.001,
			ours: c.ours, peer: sample{Price: 9.965, Seconds: 3},
		}
		var table strings.Builder
		allMet, err := report([]outcome{o}, &table)
		if err != nil || allMet != (c.want == met) || !strings.Contains(table.String(), c.want+"\n") || !strings.Contains(table.String(), "-3.50") {
			t.Errorf("%+v: want %q, got %t, %v:\n%s", c.ours, c.want, allMet, err, &table)
		}
	}
}
