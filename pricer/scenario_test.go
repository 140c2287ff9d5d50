package pricer

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"hhwdesk/pricer/internal/spec"
)

func TestShiftedMovesTheMarketAndTheDates(t *testing.T) {
	base := paperCall(HTFD)
	base.Model.CashDividends = []CashDividend{{Time: 0.2, Amount: 1}, {Time: 0.7, Amount: 2}}
	base.Contract.Exercise, base.Contract.ExerciseDates = Bermudan, []float64{0.1, 0.2, 0.5}
	got, err := Shifted(base, Shift{Spot: -0.1, Vol: 0.05, Rate: 0.01, Days: 73})
	if err != nil || len(got.Model.CashDividends) != 1 || len(got.Contract.ExerciseDates) != 2 {
		t.Fatalf("got %+v, %+v, %v; want one dividend and two dates left", got.Model, got.Contract, err)
	}
	for name, pair := range map[string][2]float64{
		"spot":     {got.Model.Spot, 90},
		"v0":       {math.Sqrt(got.Model.V0), math.Sqrt(0.1) + 0.05},
		"theta_v":  {math.Sqrt(got.Model.ThetaV), math.Sqrt(0.1) + 0.05},
		"rate":     {got.Model.Rate.Discount(3), math.Exp(-0.15)},
		"dividend": {got.Model.CashDividends[0].Time, 0.5},
		"date":     {got.Contract.ExerciseDates[0], 0},
		"maturity": {got.Contract.Maturity, 0.8},
		"original": {base.Model.Rate.Discount(1), math.Exp(-0.04)},
	} {
		if !(math.Abs(pair[0]-pair[1]) < 1e-12) {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestShiftedNamesAShiftThatCannotBe(t *testing.T) {
	for want, s := range map[string]Shift{"spot_shift": {Spot: -1}, "vol_shift": {Vol: -0.32}, "days": {Days: math.NaN()}} {
		if _, err := Shifted(paperCall(HTFD), s); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}

func TestSpotLadderSharesOneTaskAndMatchesSinglePrices(t *testing.T) {
	base := Request{
		Model:    &Model{Spot: 100, V0: 0.04, KappaV: 2, ThetaV: 0.04, SigmaV: 0.3, Rate: FlatCurve(0.03), CashDividends: []CashDividend{{Time: 0.2, Amount: 2}}},
		Contract: Contract{Type: Put, Exercise: American, Strike: 100, Maturity: 0.5, BarrierType: UpAndOut, Barrier: 130},
		Method:   HTFD,
	}
	ladder := []Request{base}
	for _, spot := range []float64{-0.1, 0.1, 0.2} {
		shifted, _ := Shifted(base, Shift{Spot: spot})
		ladder = append(ladder, shifted)
	}
	if batches := plan(ladder, make([]Result, len(ladder))); len(batches) != 1 {
		t.Errorf("got %d tasks, want 1", len(batches))
	}
	for i, got := range priceAll(t, Options{}, ladder...) {
		want := priceAll(t, Options{}, ladder[i])[0]
		if !(math.Abs(got.Price-want.Price) <= got.ErrorEstimate+want.ErrorEstimate) || got.Forward != want.Forward {
			t.Errorf("spot %g: got %+v, want %+v", ladder[i].Model.Spot, got, want)
		}
	}
}

// Two models in one family are priced as one, so a field left out would misprice.
func TestEveryFieldButTheSpotSetsAModelsFamily(t *testing.T) {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Model]()) {
		var m Model
		switch v := reflect.ValueOf(&m).Elem().FieldByIndex(field.Index).Addr().Interface().(type) {
		case *float64:
			*v = 0.5
		case *bool:
			*v = true
		case *Curve:
			*v = FlatCurve(0.5)
		case *[]CashDividend:
			*v = []CashDividend{{Time: 1, Amount: 1}}
		}
		if same := spec.Family(&m) == spec.Family(&Model{}); same != (field.Name == "Spot") {
			t.Errorf("%s: the family is the same: %t", field.Name, same)
		}
	}
}

func TestSettledContractHasZeroGreeks(t *testing.T) {
	expired := paperCall(HTFD)
	expired.Contract.Strike, expired.Contract.Maturity, expired.Detail = 90, 0, AllGreeks
	if r := priceAll(t, Options{}, expired)[0]; r.Delta != 1 || r.Theta != 0 || r.Vega != 0 || r.Rho != 0 {
		t.Errorf("got %+v, want delta 1 and the rest 0", r)
	}
}
