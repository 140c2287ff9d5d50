package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/xuri/excelize/v2"

	"hhwdesk/daemon/job"
)

func TestVerifyListsADifferenceAndExitsWithOne(t *testing.T) {
	outcome, err := job.Run(t.Context(), job.Input{Path: "a.csv", Data: numberedBook(0)}, "a.xlsx", job.Options{Version: "0.0.1"})
	path := filepath.Join(t.TempDir(), "a.xlsx")
	must(t, errors.Join(err, outcome.Err, os.WriteFile(path, outcome.Data, 0o644)))
	f, err := excelize.OpenFile(path)
	must(t, err)
	must(t, errors.Join(f.SetCellValue("Results", "D2", 1.5), f.Save()))
	verify := exec.Command("hhwdesk", "verify", path)
	said, _ := verify.Output()
	want := regexp.MustCompile(`^Results!D2 \(b0-0 HTFD price\): stored 1.5, recomputed \d\.\d{10,}\n\n.*another version, hhwdesk 0.0.1,.*\n.*: 1 difference in \d+ figures.\n$`)
	if code := verify.ProcessState.ExitCode(); code != exitRowsFailed || !want.Match(said) {
		t.Errorf("exit code %d after %q", code, said)
	}
}
