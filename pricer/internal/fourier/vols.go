package fourier

import (
	"math"

	"hhwdesk/pricer/internal/black"
	"hhwdesk/pricer/internal/spec"
)

// Vols returns the Black volatilities of one maturity's strikes.
func Vols(m *spec.Model, years float64, strikes []float64) []float64 {
	forward := spec.Forward(m, years)
	valuer, vols := newValuer(m, years, forward), make([]float64, len(strikes))
	for i, strike := range strikes {
		sign := math.Copysign(1, strike-forward)
		vols[i] = black.ImpliedVol(sign, forward, strike, years, max(valuer(sign, strike).price, 1e-12*forward))
	}
	return vols
}
