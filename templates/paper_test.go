package templates

import (
	"encoding/csv"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"hhwdesk/sheets"
)

func paperContents(t *testing.T) sheets.Contents {
	t.Helper()
	contents, err := paper()
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

func readContents(t *testing.T, contents sheets.Contents) *sheets.Book {
	t.Helper()
	data, err := sheets.Template(contents)
	if err != nil {
		t.Fatal(err)
	}
	book, err := sheets.Read("paper.xlsx", data, sheets.ReadOptions{Today: time.Now()})
	if err != nil {
		t.Fatal(err)
	}
	return book
}

// The efforts are those of the paper's "Numerical results".
func TestPaperRunsTheLargestGridsOneSettingAway(t *testing.T) {
	contents := paperContents(t)
	byDefault := readContents(t, contents).Trades
	contents.Settings["max_run_level"] = "3"
	all := readContents(t, contents).Trades
	if want := len(contents.Trades) - 1; len(all) != want {
		t.Fatalf("%d trades, want %d", len(all), want)
	}
	byID := map[string]sheets.Trade{}
	for _, trade := range all {
		if _, repeated := byID[trade.ID]; repeated || trade.Err != nil {
			t.Errorf("%s: repeated %t, error %v", trade.ID, repeated, trade.Err)
		}
		byID[trade.ID] = trade
	}
	for _, c := range []struct {
		id, method         string
		time, space, paths int
		byDefault          bool
	}{
		{"european-neg HTFD1 150", "HTFD-classic", 50, 150, 50_000, true},
		{"american-pos HTFD2 200", "HTFD-classic", 200, 200, 50_000, false},
		{"european-zero B-AMC", "AMC", 300, 0, 1_000_000, false},
		{"barrier-80 B-AMC-barrier", "AMC", 9600, 0, 2_000_000, false},
		{"no-feller-80 HTFD-classic 400", "HTFD-classic", 400, 800, 50_000, false},
		{"long-25y-140 HMC1 100", "HMC", 100, 0, 50_000, true},
		{"hhw2d-pos-pos HTFD1 100", "HTFD-classic", 30, 100, 50_000, true},
		{"hhw2d-pos-pos HTFD2 100", "HTFD-classic", 100, 100, 50_000, false},
		{"figure-2 HMC1", "HMC", 30, 0, 50_000, true},
	} {
		trade, ok := byID[c.id]
		if s := trade.Settings; !ok || string(trade.Methods[0]) != c.method || s.TimeSteps != c.time || s.SpaceSteps != c.space || s.Paths != c.paths {
			t.Errorf("%s: got %v with %+v", c.id, trade.Methods, s)
		}
		if runs := slices.ContainsFunc(byDefault, func(t sheets.Trade) bool { return t.ID == c.id }); runs != c.byDefault {
			t.Errorf("%s: runs by default: %t", c.id, runs)
		}
	}
}

func TestPaperHasTheReferenceContractsAndValues(t *testing.T) {
	text, err := os.ReadFile("../testdata/paper.csv")
	if err != nil {
		t.Fatal(err)
	}
	reference, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	contents := paperContents(t)
	byName := map[string]record{}
	for _, model := range records(contents.Models) {
		byName[model["model"]] = model
	}
	for _, trade := range records(contents.Trades) {
		byName[trade["id"]] = merge(byName[trade["model"]], trade)
	}
	for _, want := range records(reference) {
		if want["published"] == "" { // Not in the paper.
			continue
		}
		got := byName[want["id"]+" HTFD"]
		if got["true_price"] != want["expected"] {
			t.Errorf("%s: the true price is %q, want %s", want["id"], got["true_price"], want["expected"])
		}
		for header, value := range want {
			if cell, ok := got[header]; ok && header != "id" && cell != value {
				t.Errorf("%s: %s is %q, want %q", want["id"], header, cell, value)
			}
		}
	}
}
