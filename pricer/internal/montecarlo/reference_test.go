package montecarlo

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"hhwdesk/pricer/internal/spec"
	"hhwdesk/pricer/internal/team"
)

var engines = map[string]spec.Engine{"HMC": HMC, "AMC": AMC}

// A reference is a row of testdata with its true price.
type reference struct {
	id          string
	model       spec.Model
	contract    spec.Contract
	want, slack float64
}

func flat(zeroRate float64) spec.Curve {
	return spec.Curve{Times: []float64{1}, LogDiscounts: []float64{-zeroRate}}
}

// references returns the Europeans that are still alive today.
func references(t testing.TB) (all []reference) {
	for _, name := range []string{"paper", "desk", "correlated", "edge", "published"} {
		file, err := os.Open(filepath.Join("..", "..", "..", "testdata", name+".csv"))
		if err != nil {
			t.Fatal(err)
		}
		rows, err := csv.NewReader(file).ReadAll()
		if closeErr := file.Close(); err != nil || closeErr != nil {
			t.Fatal(err, closeErr)
		}
		for _, row := range rows[1:] {
			r := parseReference(rows[0], row)
			c := r.contract
			hit := c.Barrier > 0 && (c.Barrier == r.model.Spot || spec.IsUp(c.BarrierType) == (c.Barrier < r.model.Spot))
			if c.Exercise == spec.European && !hit {
				all = append(all, r)
			}
		}
	}
	return all
}

func parseReference(header, row []string) reference {
	text := map[string]string{}
	for i, name := range header {
		text[name] = row[i]
	}
	number := func(name string) float64 {
		x, _ := strconv.ParseFloat(text[name], 64) // An empty cell is 0.
		return x
	}
	return reference{
		id: text["id"], want: number("expected"), slack: number("expected_error"),
		model: spec.Reduced(spec.Model{
			Spot: number("spot"), V0: number("v0"), KappaV: number("kappa_v"), ThetaV: number("theta_v"),
			SigmaV: number("sigma_v"), RhoSV: number("rho_sv"), FX: text["asset"] == "fx",
			Rate: flat(number("rate")), KappaR: number("kappa_r"), SigmaR: number("sigma_r"), RhoSR: number("rho_sr"),
			Dividend: flat(number("dividend")), KappaQ: number("kappa_q"), SigmaQ: number("sigma_q"), RhoSQ: number("rho_sq"),
			RhoVR: number("rho_vr"), RhoVQ: number("rho_vq"), RhoRQ: number("rho_rq"),
		}),
		contract: spec.Contract{
			Type: spec.OptionType(text["type"]), Exercise: spec.Exercise(text["exercise"]),
			Strike: number("strike"), Maturity: number("maturity"),
			BarrierType: spec.BarrierType(text["barrier_type"]), Barrier: number("barrier"), Rebate: number("rebate"),
		},
	}
}

func newTask(m spec.Model, paths int, contracts ...spec.Contract) spec.Task {
	m = spec.Reduced(m)
	settings := spec.Settings{ToleranceBP: 0.5, Paths: paths, Seed: 1}
	return spec.Task{Model: &m, Contracts: contracts, Settings: settings, Team: team.New(2)}
}

func mustPrice(t testing.TB, engine spec.Engine, task spec.Task) []spec.Quote {
	t.Helper()
	quotes, err := engine.Price(t.Context(), task)
	if err != nil {
		t.Fatal(err)
	}
	return quotes
}

// checkReferences allows 3.5 standard errors, since it makes hundreds of
// comparisons, and HMC its stated bias too.
func checkReferences(t *testing.T, paths int) {
	for _, r := range references(t) {
		for name, engine := range engines {
			q := mustPrice(t, engine, newTask(r.model, paths, r.contract))[0]
			allowed := 3.5/1.96*q.ErrorEstimate + r.slack
			if name == "HMC" {
				allowed += q.Bias
			}
			report := t.Logf
			if !(math.Abs(q.Price-r.want) <= allowed) {
				report = t.Errorf
			}
			report("%s %s: %.5g ± %.2g is off by %.2f half-widths, bias %.2f, %d steps, %s %s", name, r.id, q.Price,
				q.ErrorEstimate, (q.Price-r.want)/q.ErrorEstimate, q.Bias/q.ErrorEstimate, q.TimeSteps, q.Status, q.Message)
		}
	}
}

func TestReferenceRows(t *testing.T) { checkReferences(t, 2048) }
