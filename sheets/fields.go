package sheets

import (
	"slices"
	"strings"

	"hhwdesk/pricer"
	"hhwdesk/sheets/internal/column"
	"hhwdesk/sheets/internal/table"
)

// numberFields gives the field behind each column that holds a plain number.
var numberFields = map[string]func(*Trade) *float64{
	"strike":       func(t *Trade) *float64 { return &t.Contract.Strike },
	"maturity":     func(t *Trade) *float64 { return &t.Contract.Maturity },
	"quantity":     func(t *Trade) *float64 { return &t.Quantity },
	"barrier":      func(t *Trade) *float64 { return &t.Contract.Barrier },
	"rebate":       func(t *Trade) *float64 { return &t.Contract.Rebate },
	"spot":         func(t *Trade) *float64 { return &t.Model.Spot },
	"v0":           func(t *Trade) *float64 { return &t.Model.V0 },
	"kappa_v":      func(t *Trade) *float64 { return &t.Model.KappaV },
	"theta_v":      func(t *Trade) *float64 { return &t.Model.ThetaV },
	"sigma_v":      func(t *Trade) *float64 { return &t.Model.SigmaV },
	"rho_sv":       func(t *Trade) *float64 { return &t.Model.RhoSV },
	"kappa_r":      func(t *Trade) *float64 { return &t.Model.KappaR },
	"sigma_r":      func(t *Trade) *float64 { return &t.Model.SigmaR },
	"rho_sr":       func(t *Trade) *float64 { return &t.Model.RhoSR },
	"kappa_q":      func(t *Trade) *float64 { return &t.Model.KappaQ },
	"sigma_q":      func(t *Trade) *float64 { return &t.Model.SigmaQ },
	"rho_sq":       func(t *Trade) *float64 { return &t.Model.RhoSQ },
	"rho_vr":       func(t *Trade) *float64 { return &t.Model.RhoVR },
	"rho_vq":       func(t *Trade) *float64 { return &t.Model.RhoVQ },
	"rho_rq":       func(t *Trade) *float64 { return &t.Model.RhoRQ },
	"tolerance_bp": func(t *Trade) *float64 { return &t.Settings.ToleranceBP },
}

// set stores a column's value. Curves, and what they depend on, are the reader's.
func (t *Trade) set(c *column.Column, value table.Value) {
	switch c.Name {
	case "type":
		t.Contract.Type = pricer.OptionType(value.Text)
	case "exercise":
		t.Contract.Exercise = pricer.Exercise(value.Text)
	case "exercise_dates":
		t.Contract.ExerciseDates = value.Times
	case "greeks":
		if value.Text == "all" {
			t.Detail = pricer.AllGreeks
		}
	case "barrier_type":
		t.Contract.BarrierType = pricer.BarrierType(value.Text)
	case "asset":
		t.Model.FX = value.Text == "fx"
	case "time_steps":
		t.Settings.TimeSteps = int(value.Number)
	case "space_steps":
		t.Settings.SpaceSteps = int(value.Number)
	case "paths":
		t.Settings.Paths = int(value.Number)
	case "seed":
		t.Settings.Seed = uint64(value.Number)
	case "studies":
		t.Smile, t.Convergence = slices.Contains(value.List, "smile"), slices.Contains(value.List, "convergence")
	case "calibrate":
		if !slices.Contains(value.List, "") { // Which is how none is read.
			t.calibrate = value.List
		}
	case "run_level":
		t.runLevel = int(value.Number)
	case "max_run_level":
		t.maxRunLevel = int(value.Number)
	case "template_version": // Checked for the whole file.
	default:
		*numberFields[c.Name](t) = value.Number
	}
}

// understood returns what a Trades, Models or Settings column came to for a
// trade without Err, defaults included: a string, float64, int, uint64 or
// time.Time, or nil where there is nothing, such as a grid left to the method.
func (t *Trade) understood(c *column.Column) any {
	switch c.Name {
	case "id":
		return t.ID
	case "model":
		return unlessZero(t.ModelName)
	case "type":
		return string(t.Contract.Type)
	case "exercise":
		return string(t.Contract.Exercise)
	case "exercise_dates":
		return unlessZero(spellExerciseDates(&t.Contract))
	case "cash_dividends":
		if t.schedule == nil {
			return nil
		}
		return unlessZero(t.schedule.text)
	case "greeks":
		if t.Detail == pricer.AllGreeks {
			return "all"
		}
		return c.IfEmpty
	case "barrier_type":
		return unlessZero(string(t.Contract.BarrierType))
	case "barrier":
		return unlessZero(t.Contract.Barrier)
	case "rate":
		return nameOrRate(t.rateCurve, t.Model.Rate)
	case "dividend":
		return nameOrRate(t.dividendCurve, t.Model.Dividend)
	case "asset":
		if t.Model.FX {
			return "fx"
		}
		return "equity"
	case "methods":
		names := make([]string, len(t.Methods))
		for i, method := range t.Methods {
			names[i] = string(method)
		}
		return strings.Join(names, " ")
	case "time_steps":
		return unlessZero(t.Settings.TimeSteps)
	case "space_steps":
		return unlessZero(t.Settings.SpaceSteps)
	case "paths":
		return t.Settings.Paths
	case "seed":
		return t.Settings.Seed
	case "studies":
		return unlessZero(t.studyNames())
	case "calibrate":
		return unlessZero(strings.Join(t.calibrate, " "))
	case "run_level":
		return t.runLevel
	case "max_run_level":
		return unlessZero(t.maxRunLevel)
	case "valuation_date":
		return t.valuationDate
	case "template_version":
		return column.TemplateVersion
	}
	return *numberFields[c.Name](t)
}

func unlessZero[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

func nameOrRate(name string, curve pricer.Curve) any {
	if name != "" {
		return name
	}
	return 0 - curve.LogDiscount(1) // The subtraction keeps a zero rate from showing as -0.
}
