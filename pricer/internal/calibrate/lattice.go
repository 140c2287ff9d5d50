package calibrate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"hhwdesk/pricer/internal/black"
	"hhwdesk/pricer/internal/fourier"
	"hhwdesk/pricer/internal/htfd"
	"hhwdesk/pricer/internal/spec"
)

const (
	// yearlyToleranceBP is HTFD's tolerance from one year on. Before that it
	// shrinks with √T, as vega does, and so stays 0.005 vol points at the money.
	yearlyToleranceBP = 0.2
	// reach is how many standard deviations out HTFD's prices still give good
	// vols. A strike beyond takes the correction at that distance.
	reach      = 4
	basisPoint = 1e-4
)

// correctExpiry returns the correction of one maturity's quotes under a Reduced model.
func (s *surface) correctExpiry(ctx context.Context, m *spec.Model, expiry []int, slack float64) correction {
	years := s.quotes[expiry[0]].Maturity
	forward, discount, smile := spec.Forward(m, years), m.Rate.Discount(years), fourier.Smile(m, years)
	strikes := make([]float64, len(expiry))
	for n, i := range expiry {
		strikes[n] = s.quotes[i].Strike
	}
	isNear := func(strike float64) bool {
		return math.Abs(math.Log(strike/forward)) <= reach*smile(strike)*math.Sqrt(years)
	}
	lowest := furthest(forward, min(forward, slices.Min(strikes)), isNear)
	highest := furthest(forward, max(forward, slices.Max(strikes)), isNear)

	contracts := make([]spec.Contract, len(strikes))
	for n, strike := range strikes {
		contracts[n] = spec.Contract{Type: spec.Call, Exercise: spec.European, Strike: min(max(strike, lowest), highest), Maturity: years}
		if strike < forward {
			contracts[n].Type = spec.Put
		}
	}
	tolerance := slack * min(s.toleranceBP, yearlyToleranceBP*min(1, math.Sqrt(years)))
	c := correction{shifts: make([]float64, len(strikes))}
	for n, q := range s.priceAll(ctx, m, contracts, tolerance) {
		strike := contracts[n].Strike
		c.shifts[n] = black.ImpliedVol(spec.Sign(contracts[n].Type), forward, strike, years, q.Price/discount) - smile(strike)
		switch where := fmt.Sprintf("at maturity %.4g and strike %g", years, strikes[n]); {
		case q.Status == spec.Failed:
			c.doubt = fmt.Sprintf("HTFD gives no price %s: %s", where, q.Message)
		case math.IsNaN(c.shifts[n]):
			c.shifts[n], c.doubt = 0, fmt.Sprintf("HTFD's price %s has no implied vol, so the model vol is approximate", where)
		case q.ErrorEstimate > s.toleranceBP*basisPoint*m.Spot:
			c.doubt = fmt.Sprintf("HTFD's error %s is up to %.2g bp of spot, above tolerance_bp", where, q.ErrorEstimate/m.Spot/basisPoint)
		}
	}
	return c
}

// furthest returns the last strike on the way from one to another that isNear.
func furthest(from, to float64, isNear func(strike float64) bool) float64 {
	if isNear(to) {
		return to
	}
	for origin, halvings := from, 0; halvings < 60 && math.Abs(math.Log(to/from)) > 1e-3*math.Abs(math.Log(from/origin)); halvings++ {
		if middle := math.Sqrt(from) * math.Sqrt(to); isNear(middle) {
			from = middle
		} else {
			to = middle
		}
	}
	return from
}

// priceAll prices contracts by HTFD, in as few solves as it can.
func (s *surface) priceAll(ctx context.Context, m *spec.Model, contracts []spec.Contract, toleranceBP float64) []spec.Quote {
	var (
		groups [][]int
		index  = map[any]int{}
	)
	for n := range contracts {
		key := htfd.HTFD.Group(m, &contracts[n])
		if _, seen := index[key]; !seen {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], n)
	}
	quotes := make([]spec.Quote, len(contracts))
	s.team.Each(len(groups), func(_, g int) {
		task := spec.Task{Model: m, Settings: spec.Settings{ToleranceBP: toleranceBP}, Team: s.team}
		for _, n := range groups[g] {
			task.Contracts = append(task.Contracts, contracts[n])
		}
		priced, err := htfd.HTFD.Price(ctx, task)
		for i, n := range groups[g] {
			if err != nil {
				quotes[n] = spec.Unpriced(spec.Failed, "%v", err)
			} else {
				quotes[n] = priced[i]
			}
		}
	})
	return quotes
}
