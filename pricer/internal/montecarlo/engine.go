// Package montecarlo prices by simulation: HMC on the paper's binomial trees
// and AMC with Alfonsi's variance. One driver serves both steppers.
package montecarlo

import (
	"context"
	"math"
	"slices"

	"hhwdesk/pricer/internal/spec"
)

// The two simulations.
var (
	HMC = spec.Engine{Group: group, Price: hmcScheme.price}
	AMC = spec.Engine{Group: group, Price: amcScheme.price}
)

// A scheme is what differs between the simulations.
type scheme struct {
	newStepper func(m *spec.Model, times []float64) stepper
	bytes      func(m *spec.Model, steps int) float64
	// steps returns how many steps to the horizon keep the bias inside a
	// half-width that is precision times narrower than at referencePaths.
	steps func(m *spec.Model, horizon, precision float64) float64
	// order returns a cautious p for a bias that falls like hᵖ.
	order func(m *spec.Model) float64
	// doubt returns why the scheme does not suit the model, if it does not.
	doubt func(m *spec.Model) string
}

const (
	referencePaths = 50_000
	maxChosenSteps = 1024
	maxPathSteps   = 5e10 // About a quarter of an hour on one core.
	// pilotRatio is how much longer the pilot's steps are. Its bias is then
	// large enough to be measured, at an eighth of the cost.
	pilotRatio = 8
	// maxContracts bounds the memory of a run, which keeps columns for each barrier.
	maxContracts = 2048
)

// A band is contracts that can share their paths: those whose maturities lie
// within a factor of two. Its time grid depends on no contract, so a price
// never depends on the rest of the book.
type band struct {
	horizon float64 // The power of two at or above the maturities.
	barrier bool
}

func bandOf(c *spec.Contract) band {
	return band{math.Exp2(math.Ceil(math.Log2(c.Maturity))), c.BarrierType != spec.NoBarrier}
}

func group(_ *spec.Model, c *spec.Contract) any { return bandOf(c) }

// A grid is equal steps up to a horizon.
type grid struct {
	horizon float64
	steps   int
}

func (g grid) step() float64 { return g.horizon / float64(g.steps) }

// stepsTo returns the number of steps that reach t.
func (g grid) stepsTo(t float64) int { return max(int(math.Ceil(t/g.step()-onGrid)), 1) }

// onGrid is how near to a step's end, in steps, a time counts as on it.
const onGrid = 1e-9

// timesTo returns the grid's times from today until t is reached.
func (g grid) timesTo(t float64) []float64 {
	times := make([]float64, g.stepsTo(t)+1)
	for n := range times {
		times[n] = g.step() * float64(n)
	}
	return times
}

// pilot returns the grid that g is compared with: a finer one if g is too
// coarse to have a coarser.
func (g grid) pilot() grid {
	if g.steps < 2*pilotRatio {
		return grid{g.horizon, g.steps * pilotRatio}
	}
	return grid{g.horizon, g.steps / pilotRatio}
}

func (s *scheme) gridFor(m *spec.Model, c *spec.Contract, settings spec.Settings) grid {
	if settings.TimeSteps > 0 {
		return grid{c.Maturity, settings.TimeSteps}
	}
	b := bandOf(c)
	steps := s.steps(m, b.horizon, math.Sqrt(max(float64(settings.Paths)/referencePaths, 1)))
	if b.barrier {
		steps *= 2
	}
	if !(steps < maxChosenSteps) {
		return grid{b.horizon, maxChosenSteps}
	}
	return grid{b.horizon, pilotRatio * int(math.Ceil(steps/pilotRatio))}
}

func (s *scheme) price(ctx context.Context, task spec.Task) ([]spec.Quote, error) {
	quotes := make([]spec.Quote, len(task.Contracts))
	rowsOn := map[grid][]int{}
	for row := range task.Contracts {
		c := &task.Contracts[row]
		g := s.gridFor(task.Model, c, task.Settings)
		if refusal, refused := s.refuse(task.Model, c, g, task.Settings.Paths); refused {
			quotes[row] = refusal
			continue
		}
		rowsOn[g] = append(rowsOn[g], row)
	}
	for g, all := range rowsOn {
		for rows := range slices.Chunk(all, maxContracts) {
			part := task
			part.Contracts = make([]spec.Contract, len(rows))
			for i, row := range rows {
				part.Contracts[i] = task.Contracts[row]
			}
			priced, err := s.priceOn(ctx, part, g)
			if err != nil {
				return nil, err
			}
			for i, row := range rows {
				quotes[row] = priced[i]
			}
		}
	}
	return quotes, nil
}

// refuse returns the quote of a contract that will not be simulated.
func (s *scheme) refuse(m *spec.Model, c *spec.Contract, g grid, paths int) (spec.Quote, bool) {
	pathSteps := float64(max(paths, blockPaths)) * (float64(g.steps) + float64(g.pilot().steps))
	switch bytes := s.bytes(m, g.steps); {
	case c.Exercise != spec.European:
		return spec.Unpriced(spec.Skipped, "the simulations price European exercise only"), true
	case len(m.CashDividends) > 0 && m.CashDividends[0].Time <= c.Maturity:
		return spec.Unpriced(spec.Skipped, "the simulations do not take cash dividends"), true
	case bytes > spec.MemoryLimit:
		return spec.TooLarge("this many time_steps", bytes), true
	case pathSteps > maxPathSteps:
		return spec.Unpriced(spec.Failed, "%d paths of %d time_steps would need %.3g path-steps, and the limit is %.3g",
			paths, g.steps, pathSteps, maxPathSteps), true
	}
	return spec.Quote{}, false
}

// priceOn prices contracts that share a grid. An independent pilot on another
// grid gives each its control's weight and the size of its step bias.
func (s *scheme) priceOn(ctx context.Context, task spec.Task, g grid) ([]spec.Quote, error) {
	pilot, err := s.simulate(ctx, task, g.pilot(), pilotPhase)
	if err != nil {
		return nil, err
	}
	priced, err := s.simulate(ctx, task, g, pricingPhase)
	if err != nil {
		return nil, err
	}
	quotes := make([]spec.Quote, len(task.Contracts))
	for i := range quotes {
		quotes[i] = s.quote(task, &task.Contracts[i], g, priced[i], pilot[i])
	}
	return quotes, nil
}

// fellerFails reports whether the variance reaches zero.
func fellerFails(m *spec.Model) bool { return m.SigmaV*m.SigmaV > 2*m.KappaV*m.ThetaV }

func varianceMovesRates(m *spec.Model) bool { return m.RhoVR != 0 || m.RhoVQ != 0 }

// roughness returns the number of steps to t at which one step moves the
// variance by about its own mean level.
func roughness(m *spec.Model, t float64) float64 {
	if m.SigmaV == 0 {
		return 0
	}
	return square(m.SigmaV*t) / spec.MeanVariance(m, t)
}
