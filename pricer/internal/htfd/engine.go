package htfd

import (
	"context"
	"fmt"
	"math"

	"hhwdesk/pricer/internal/spec"
)

// HTFD prices the contracts of a task from one set of solves.
var HTFD = spec.Engine{Group: group, Price: price}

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
	if len(c.ExerciseDates) > 0 {
		k.dates = fmt.Sprint(c.ExerciseDates)
	}
	if c.BarrierType != spec.NoBarrier || (len(m.CashDividends) > 0 && m.CashDividends[0].Time <= c.Maturity) {
		k.strike, k.barrier, k.rebate = c.Strike, c.Barrier, c.Rebate
	}
	return k
}

const basisPoint = 1e-4

func price(ctx context.Context, task spec.Task) ([]spec.Quote, error) {
	spot := task.Model.Spot
	tolerance := task.Settings.ToleranceBP * basisPoint * spot
	answers, err := answer(ctx, task, tolerance)
	if err != nil {
		return nil, err
	}
	quotes := make([]spec.Quote, len(answers))
	for i, a := range answers {
		if a.refusal != nil {
			quotes[i] = *a.refusal
			continue
		}
		strike := task.Contracts[i].Strike
		q := spec.Priced(strike*max(a.value, 0), strike*a.error)
		q.Delta, q.Gamma = strike*a.slope/spot, strike*(a.curvature-a.slope)/(spot*spot)
		q.TimeSteps, q.SpaceSteps = a.timeSteps, a.spaceSteps
		if !(q.ErrorEstimate <= tolerance) {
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

// answer returns each contract's value per unit of strike. A knock-in is the
// plain option less a knock-out.
func answer(ctx context.Context, task spec.Task, tolerance float64) ([]estimate, error) {
	solve := func(c *spec.Contract, tolerance float64) ([]estimate, error) {
		targets := make([]target, len(task.Contracts))
		for i := range targets {
			strike := task.Contracts[i].Strike
			targets[i] = target{y: math.Log(task.Model.Spot / strike), tolerance: tolerance / strike}
		}
		r := refiner{problem: newProblem(task.Model, c), crew: task.Team}
		if isFixed(task.Settings) {
			return r.onFixedGrid(ctx, targets, task.Settings)
		}
		return r.toTolerance(ctx, targets)
	}
	contract := task.Contracts[0]
	if !spec.IsKnockIn(contract.BarrierType) {
		return solve(&contract, tolerance)
	}

	const plainShare = 0.3 // The plain option is the cheaper to refine.
	outs, err := solve(&contract, (1-plainShare)*tolerance)
	if err != nil {
		return nil, err
	}
	contract.BarrierType, contract.Barrier, contract.Rebate = spec.NoBarrier, 0, 0
	plains, err := solve(&contract, plainShare*tolerance)
	for i, plain := range plains {
		out := &outs[i]
		out.figures = plain.plus(-1, out.figures)
		out.error += plain.error
		if plain.refusal != nil {
			out.refusal = plain.refusal
		}
	}
	return outs, err
}

func isFixed(s spec.Settings) bool { return s.TimeSteps > 0 || s.SpaceSteps > 0 }
