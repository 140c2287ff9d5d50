package main

import "math"

// A sample is one program's price and the time it took.
type sample struct{ Price, Seconds float64 }

// An outcome is a benchmark's measurements, with the truth to judge them by.
type outcome struct {
	benchmark
	spot, expected, expectedError float64
	ours, peer                    sample
}

const (
	met        = "met"
	tooSlow    = "too slow"
	inaccurate = "inaccurate"

	basisPoint = 1e-4
)

func (o outcome) errorBP(s sample) float64 { return (s.Price - o.expected) / o.spot / basisPoint }

func (o outcome) ratio() float64 { return o.peer.Seconds / o.ours.Seconds }

// verdict gives speed no credit unless the price is within its tolerance.
func (o outcome) verdict() string {
	switch {
	case !(math.Abs(o.errorBP(o.ours)) <= o.toleranceBP+o.expectedError/o.spot/basisPoint):
		return inaccurate
	case o.ratio() < o.target:
		return tooSlow
	}
	return met
}
