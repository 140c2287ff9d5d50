package pricer

import (
	"errors"
	"math"
	"slices"

	"hhwdesk/pricer/internal/spec"
)

// FlatCurve returns the curve of one continuously compounded zero rate.
func FlatCurve(rate float64) Curve {
	return Curve{Times: []float64{1}, LogDiscounts: []float64{-rate}}
}

// NewCurve returns the curve through the given discount factors, at positive,
// rising times in years.
func NewCurve(times, discounts []float64) (Curve, error) {
	if len(times) == 0 {
		return Curve{}, errors.New("must have at least one point")
	}
	curve := Curve{Times: slices.Clone(times)}
	for _, discount := range discounts {
		curve.LogDiscounts = append(curve.LogDiscounts, math.Log(discount))
	}
	return curve, spec.CheckCurve(curve)
}
