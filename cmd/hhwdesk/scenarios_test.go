package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"hhwdesk/sheets"
)

func TestFailedScenarioIsReported(t *testing.T) {
	book, err := sheets.Template(sheets.Contents{
		Trades: [][]string{
			strings.Fields("type strike maturity methods spot v0 kappa_v theta_v sigma_v rho_sv rate sigma_r"),
			strings.Fields("put 100 1 SCF 100 0.04 2 0.04 0.3 -0.5 0.03 0"),
		},
		Scenarios: [][]string{{"scenario", "spot_shift"}, {"up", "0.1"}, {"slip", "10"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/scenarios",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: func(env *testscript.Env) error {
			return os.WriteFile(filepath.Join(env.WorkDir, "book.xlsx"), book, 0o600)
		},
	})
}
