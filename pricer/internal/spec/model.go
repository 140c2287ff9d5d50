// Package spec holds the plain values that every engine takes and returns.
package spec

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
)

// A Model is Heston-Hull-White with an optional second Hull-White factor:
//
//	dS/S = (r - q) dt + √V dW_s
//	dV   = κ_v(θ_v - V) dt + σ_v √V dW_v
//	r    = σ_r X_r + φ_r(t),  dX_r = -κ_r X_r dt + dW_r
//	q    = σ_q X_q + φ_q(t),  dX_q = -κ_q X_q dt + dW_q
//
// φ_r and φ_q fit Rate and Dividend. With FX set, X_q gains the drift -ρ_sq √V,
// so that forwards match the two curves.
type Model struct {
	Spot                              float64
	V0, KappaV, ThetaV, SigmaV, RhoSV float64

	Rate                  Curve
	KappaR, SigmaR, RhoSR float64

	Dividend              Curve
	KappaQ, SigmaQ, RhoSQ float64
	FX                    bool

	RhoVR, RhoVQ, RhoRQ float64

	CashDividends []CashDividend // In order of time.
}

// A CashDividend drops the spot by Amount, not below zero, at Time in years.
type CashDividend struct{ Time, Amount float64 }

// Forward returns the curves' forward for delivery at t, net of cash dividends.
func Forward(m *Model, t float64) float64 {
	growth := func(t float64) float64 { return math.Exp(m.Dividend.LogDiscount(t) - m.Rate.LogDiscount(t)) }
	spot := m.Spot
	for _, d := range m.CashDividends {
		if d.Time <= t {
			spot -= d.Amount / growth(d.Time)
		}
	}
	return max(spot, 0) * growth(t)
}

// HasCurveForward reports whether the model's forward is the curves'. An
// equity's is not, if its dividend rate is correlated with it.
func HasCurveForward(m *Model) bool { return m.FX || m.SigmaQ == 0 || m.RhoSQ == 0 }

// MinSigmaV is the volatility of variance below which V counts as deterministic.
// Engines divide by σ_v, and its effect on a price is then under 0.001 bp.
const MinSigmaV = 1e-7

// Reduced returns m with each factor that has no volatility, and its
// correlations, set to exactly zero, so that engines can leave it out.
func Reduced(m Model) Model {
	if m.SigmaV < MinSigmaV || (m.V0 == 0 && m.KappaV*m.ThetaV == 0) {
		m.SigmaV, m.RhoSV, m.RhoVR, m.RhoVQ = 0, 0, 0, 0
	}
	if m.SigmaR == 0 {
		m.KappaR, m.RhoSR, m.RhoVR, m.RhoRQ = 0, 0, 0, 0
	}
	if m.SigmaQ == 0 {
		m.KappaQ, m.RhoSQ, m.RhoVQ, m.RhoRQ, m.FX = 0, 0, 0, 0, false
	}
	return m
}

// Family returns a digest of everything in m but its spot.
func Family(m *Model) [sha256.Size]byte {
	data := make([]byte, 0, 512)
	add := func(numbers ...float64) {
		data = binary.LittleEndian.AppendUint64(data, uint64(len(numbers)))
		for _, x := range numbers {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x+0)) // The sum turns -0 into 0.
		}
	}
	add(m.V0, m.KappaV, m.ThetaV, m.SigmaV, m.RhoSV, m.KappaR, m.SigmaR, m.RhoSR, m.KappaQ, m.SigmaQ, m.RhoSQ, m.RhoVR, m.RhoVQ, m.RhoRQ)
	for _, curve := range []Curve{m.Rate, m.Dividend} {
		add(curve.Times...)
		add(curve.LogDiscounts...)
	}
	for _, d := range m.CashDividends {
		add(d.Time, d.Amount)
	}
	if m.FX {
		add()
	}
	return sha256.Sum256(data)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
