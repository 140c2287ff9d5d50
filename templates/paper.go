package templates

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"hhwdesk/sheets"
)

var (
	//go:embed paper/models.csv
	paperModels string
	//go:embed paper/contracts.csv
	paperContracts string
	//go:embed paper/printed.csv
	paperPrinted string
)

// The run levels of the paper's workbook.
const (
	quick   = 1 // The default.
	fine    = 2 // The finer grids, and most runs of 200,000 paths.
	longest = 3 // The largest grids and the benchmarks of a million paths.
)

// paper has a trade for each cell of the tables of Briani, Caramellino and
// Zanette, one by HTFD for each contract, and those of the two smile figures.
func paper() (sheets.Contents, error) {
	models, errModels := readCSV(paperModels)
	contracts, errContracts := readCSV(paperContracts)
	printed, errPrinted := readCSV(paperPrinted)
	if err := errors.Join(errModels, errContracts, errPrinted); err != nil {
		return sheets.Contents{}, err
	}
	cells := map[string][]record{}
	for _, cell := range records(printed) {
		cells[cell["contract"]] = append(cells[cell["contract"]], cell)
	}
	var trades []record
	for _, contract := range records(contracts) {
		trades = append(trades, tableTrades(contract, cells[contract["contract"]])...)
	}
	return sheets.Contents{
		Trades: rows(strings.Fields(`
			id model type exercise strike maturity barrier_type barrier run_level
			methods time_steps space_steps paths seed studies compare_table compare_row compare_column
			true_price true_implied_vol true_source
			printed_price printed_error_estimate printed_implied_vol printed_seconds printed_ratio`),
			append(trades, smileTrades()...)),
		Models:   models,
		Settings: map[string]string{"methods": "HTFD", "max_run_level": strconv.Itoa(quick)},
		About: []string{
			`The tables and figures of M. Briani, L. Caramellino and A. Zanette, "A hybrid tree/finite-difference approach for Heston-Hull-White type models". The printed_ columns of Trades hold their figures.`,
			"Price this workbook and open Comparison for the tables, Smile for the figures, and Convergence for the ratios.",
			"max_run_level on Settings picks the rows that run. 1 is the quick ones; 2 adds the finer grids and the other runs of 200,000 paths; 3 adds the largest grids and the benchmarks of a million paths or more.",
			"HTFD1 and HTFD2 are the scheme as printed, HTFD-classic. HTFD is this program's default method, on a grid of its own choosing. true_source on Trades says where each true value comes from.",
			"Warnings are to be expected: the paper's grids are coarse for maturities of 5 to 25 years, and for barriers.",
			"The ratio tables' printed prices do not fit the puts that their captions describe, so only their ratios can be compared.",
		},
	}, nil
}

// tableTrades returns a trade for each printed cell of one contract, and one by HTFD.
func tableTrades(contract record, cells []record) []record {
	var trades []record
	firstSteps := cells[0]["steps"] // A figure without steps stands on the first line.
	for _, cell := range append([]record{{"column": "HTFD"}}, cells...) {
		steps, _ := strconv.Atoi(cell["steps"]) // 0 if there are none.
		r := runOf(cell["column"], steps, contract["model"])
		trade := merge(contract, cell, r.cells(), record{
			"id":             strings.TrimSpace(fmt.Sprint(contract["contract"], " ", cell["column"], " ", cell["steps"])),
			"compare_row":    contract["label"] + ", N = " + cmp.Or(cell["steps"], firstSteps),
			"compare_column": cell["column"],
		})
		if cell["printed_ratio"] != "" && r.level != fine { // The quick grids' chart, and the whole table's.
			trade["studies"] = "convergence"
		}
		if cell["printed_seconds"] != "" {
			// Rows with the same settings share their work, and so its time.
			trade["seed"] = strconv.Itoa(len(trades) + 1)
		}
		trades = append(trades, trade)
	}
	return trades
}

// smileTrades returns a trade for each line of Figures 1 and 2.
func smileTrades() []record {
	var trades []record
	for i, figure := range []struct {
		model                string
		spaceSteps, hmcSteps int
	}{{"hhw-neg", 200, 50}, {"hhw2d-neg-neg", 100, 30}} {
		for _, line := range []struct {
			column string
			steps  int
		}{{"HTFD", 0}, {"HTFD1", figure.spaceSteps}, {"HMC1", figure.hmcSteps}, {"B-AMC", 0}} {
			trades = append(trades, merge(runOf(line.column, line.steps, figure.model).cells(), record{
				"id": fmt.Sprintf("figure-%d %s", i+1, line.column), "model": figure.model, "studies": "smile",
				"type": "call", "exercise": "european", "strike": "100", "maturity": "1",
			}))
		}
	}
	return trades
}

// A run is a method with its effort. A zero is left to the method.
type run struct {
	method                       string
	timeSteps, spaceSteps, paths int
	level                        int
}

// runOf returns what the paper did for a column of its tables, on the line of n steps.
func runOf(column string, n int, model string) run {
	const classic = "HTFD-classic"
	// The lattice's cost grows as the fourth power of its steps, or the fifth with four factors.
	fixedSteps, quickSteps, fineSteps := 50, 100, 200
	if strings.HasPrefix(model, "hhw2d") {
		fixedSteps, quickSteps, fineSteps = 30, 50, 50
	}
	gridLevel := longest
	if n <= quickSteps {
		gridLevel = quick
	} else if n <= fineSteps {
		gridLevel = fine
	}
	switch column {
	case "HTFD1":
		return run{classic, fixedSteps, n, 0, quick}
	case "HTFD2":
		return run{classic, n, n, 0, gridLevel}
	case classic: // The ratio tables.
		return run{classic, n, 2 * n, 0, gridLevel}
	case "HMC1", "AMC1":
		return run{column[:3], n, 0, 50_000, quick}
	case "HMC2", "AMC2":
		if n > fixedSteps {
			return run{column[:3], n, 0, 200_000, fine}
		}
		return run{column[:3], n, 0, 200_000, quick}
	case "B-AMC", "B-AMC-LS":
		return run{"AMC", 300, 0, 1_000_000, longest}
	case "B-AMC-barrier":
		return run{"AMC", 9600, 0, 2_000_000, longest}
	default: // HTFD and SCF.
		return run{method: column, level: quick}
	}
}

func (r run) cells() record {
	cells := record{"methods": r.method}
	for header, n := range map[string]int{"time_steps": r.timeSteps, "space_steps": r.spaceSteps, "paths": r.paths, "run_level": r.level} {
		if n != 0 {
			cells[header] = strconv.Itoa(n)
		}
	}
	return cells
}
