package pricer

import (
	"math"
	"slices"
)

// Convergence returns r on doubling grids, the coarsest first. The finest is
// r's own, if its settings fix one. There are none for an invalid model, a
// maturity of 0 or a method that is not a lattice.
func Convergence(r Request) []Request {
	if CheckModel(r.Model) != nil || !(r.Contract.Maturity > 0) || (r.Method != HTFD && r.Method != HTFDClassic) {
		return nil
	}
	const (
		fewestGrids, mostGrids = 3, 6 // A ratio takes three.
		coarsest               = 10   // Time steps.
	)
	r.Settings = withFinestGrid(r.Model, r.Settings)
	requests := []Request{r}
	for s := &r.Settings; len(requests) < mostGrids && s.TimeSteps > 1; {
		halves := s.TimeSteps%2 == 0 && s.SpaceSteps%2 == 0 && s.TimeSteps >= 2*coarsest
		if !halves && len(requests) >= fewestGrids {
			break
		}
		s.TimeSteps, s.SpaceSteps = (s.TimeSteps+1)/2, (s.SpaceSteps+1)/2
		requests = append(requests, r)
	}
	slices.Reverse(requests)
	return requests
}

// withFinestGrid fills in a missing count, at four space steps to a time step:
// with fewer, the error in space hides the order in time. Each stochastic rate
// adds a dimension, and so lowers the default.
func withFinestGrid(m *Model, s Settings) Settings {
	switch {
	case s.TimeSteps > 0:
	case s.SpaceSteps > 0:
		s.TimeSteps = (s.SpaceSteps + 3) / 4
	case m.SigmaR > 0 && m.SigmaQ > 0:
		s.TimeSteps = 48
	case m.SigmaR > 0 || m.SigmaQ > 0:
		s.TimeSteps = 200
	default:
		s.TimeSteps = 400
	}
	if s.SpaceSteps == 0 {
		s.SpaceSteps = 4 * s.TimeSteps
	}
	return s
}

// ConvergenceRatio returns, for the last of some results on doubling grids,
//
//	(P(N/2) - P(N/4)) / (P(N) - P(N/2)),
//
// which tends to 2^α if the error falls like N^-α. It is NaN without three
// prices, and where the last two differ only by rounding.
func ConvergenceRatio(results []Result) float64 {
	if len(results) < 3 {
		return math.NaN()
	}
	last := results[len(results)-3:]
	change := last[2].Price - last[1].Price
	if !(math.Abs(change) > 1e-12*last[2].Price) {
		return math.NaN()
	}
	return (last[1].Price - last[0].Price) / change
}
