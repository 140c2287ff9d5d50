package htfd

import (
	"context"
	"fmt"
	"math"

	"hhwdesk/pricer/internal/spec"
)

// HTFD prices the contracts of a task from one set of solves.
var HTFD = spec.Engine{Group: group, AnySpot: true, Price: fullEffort.price}

// An effort is the most cells that one chosen grid may visit. It counts work,
// not time, so that results do not depend on the machine.
type effort float64

const fullEffort effort = 4e8 // A few seconds.

// group keeps together the contracts that differ only in moneyness.
func group(m *spec.Model, c *spec.Contract) any {
	type key struct {
		kind                    spec.OptionType
		exercise                spec.Exercise
		barrierType             spec.BarrierType
		maturity                float64
		dates                   string
		strike, barrier, rebate float64
	}
	k := key{kind: c.Type, exercise: c.Exercise, barrierType: c.BarrierType, maturity: c.Maturity}
	if hasParity(m, c) {
		k.kind = spec.Put
	}
	if len(c.ExerciseDates) > 0 {
		k.dates = fmt.Sprint(c.ExerciseDates)
	}
	if c.BarrierType != spec.NoBarrier || paysCash(m, c) {
		k.strike, k.barrier, k.rebate = c.Strike, c.Barrier, c.Rebate
	}
	return k
}

func paysCash(m *spec.Model, c *spec.Contract) bool {
	return len(m.CashDividends) > 0 && m.CashDividends[0].Time <= c.Maturity
}

// hasParity reports whether a call is the put plus a forward on the curves. It
// is then priced that way, since a put stays bounded however fat the tails.
func hasParity(m *spec.Model, c *spec.Contract) bool {
	return c.Exercise == spec.European && c.BarrierType == spec.NoBarrier && !paysCash(m, c) && spec.HasCurveForward(m)
}

const basisPoint = 1e-4

func (e effort) price(ctx context.Context, task spec.Task) ([]spec.Quote, error) {
	tolerance := task.Settings.ToleranceBP * basisPoint
	answers, err := e.answer(ctx, task, tolerance)
	if err != nil {
		return nil, err
	}
	quotes := make([]spec.Quote, len(answers))
	for i, a := range answers {
		if a.refusal != nil {
			quotes[i] = *a.refusal
			continue
		}
		spot, strike := task.Spot(i), task.Contracts[i].Strike
		q := spec.Priced(strike*max(a.value, 0), strike*a.error)
		q.Delta, q.Gamma = strike*a.slope/spot, strike*(a.curvature-a.slope)/(spot*spot)
		q.TimeSteps, q.SpaceSteps = a.timeSteps, a.spaceSteps
		if task.WantsGreeks(i) {
			spec.SetGreeks(&q, a.greeks, strike)
		}
		if !(q.ErrorEstimate <= tolerance*spot) {
			cause := "the finest grid within the effort limit"
			if isFixed(task.Settings) {
				cause = "the fixed grid"
			}
			q.Status = spec.Warning
			q.Message = fmt.Sprintf("the error on %s is up to %.2g bp of spot, above tolerance_bp %g",
				cause, q.ErrorEstimate/spot/basisPoint, task.Settings.ToleranceBP)
		}
		quotes[i] = q
	}
	return quotes, nil
}

// answer returns each contract's value per unit of strike, to a tolerance per
// unit of spot. A knock-in is the plain option less a knock-out.
func (e effort) answer(ctx context.Context, task spec.Task, tolerance float64) ([]estimate, error) {
	contract := task.Contracts[0]
	if !spec.IsKnockIn(contract.BarrierType) {
		return e.solve(ctx, task, contract, tolerance)
	}

	const plainShare = 0.3 // The plain option is the cheaper to refine.
	outs, err := e.solve(ctx, task, contract, (1-plainShare)*tolerance)
	if err != nil {
		return nil, err
	}
	contract.BarrierType, contract.Barrier, contract.Rebate = spec.NoBarrier, 0, 0
	plains, err := e.solve(ctx, task, contract, plainShare*tolerance)
	for i, plain := range plains {
		out := &outs[i]
		out.figures = plain.plus(-1, out.figures)
		out.error += plain.error
		for g := range out.greeks {
			out.greeks[g] = plain.greeks[g] - out.greeks[g]
		}
		if plain.refusal != nil {
			out.refusal = plain.refusal
		}
	}
	return outs, err
}

// solve values contracts like c at the strikes of the task's.
func (e effort) solve(ctx context.Context, task spec.Task, c spec.Contract, tolerance float64) (estimates []estimate, err error) {
	m := task.Model
	targets := make([]target, len(task.Contracts))
	for i := range targets {
		moneyness := task.Spot(i) / task.Contracts[i].Strike
		targets[i] = target{y: math.Log(moneyness), tolerance: tolerance * moneyness}
	}
	parity := hasParity(m, &c)
	if parity {
		c.Type = spec.Put
	}
	r := refiner{problem: e.newProblem(m, &c), crew: task.Team}
	if isFixed(task.Settings) {
		estimates, err = r.onFixedGrid(ctx, targets, task.Settings)
	} else {
		estimates, err = r.toTolerance(ctx, targets)
	}
	if err != nil {
		return nil, err
	}
	for i := range estimates {
		if !task.WantsGreeks(i) {
			estimates[i].parts = nil
		}
		if parity && task.Contracts[i].Type == spec.Call {
			estimates[i].addForward(m, &c, targets[i].y, task.WantsGreeks(i))
		}
	}
	return estimates, r.addGreeks(ctx, spec.Bumps(m, &c), targets, estimates)
}

// addForward turns a put into a call, by parity.
func (e *estimate) addForward(m *spec.Model, c *spec.Contract, y float64, withGreeks bool) {
	value := func(s spec.Shift) (asset, forward float64) {
		shifted, years := spec.ShiftModel(*m, s), spec.ShiftContract(*c, s).Maturity
		asset = math.Exp(y + shifted.Dividend.LogDiscount(years))
		return asset, asset - shifted.Rate.Discount(years)
	}
	asset, forward := value(spec.Shift{})
	e.figures = e.plus(1, figures{forward, asset, asset})
	if !withGreeks {
		return
	}
	for g, bump := range spec.Bumps(m, c) {
		_, near := value(bump.Near)
		_, far := value(bump.Far)
		e.greeks[g] += bump.Slope(near-forward) + bump.Bend(near-forward, far-forward)
	}
}

func isFixed(s spec.Settings) bool { return s.TimeSteps > 0 || s.SpaceSteps > 0 }
