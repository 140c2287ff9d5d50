//go:build slow

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func succeeds(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	said, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, said)
	}
	return string(said)
}

// pricedExample prices the example with a strike that a formula gave 16 digits,
// and one that a formula draws anew.
func pricedExample(t *testing.T) string {
	book := filepath.Join(t.TempDir(), "book.xlsx")
	succeeds(t, exec.Command("hhwdesk", "template", "example", "--out", book))
	f, err := excelize.OpenFile(book)
	must(t, err)
	for cell, held := range map[string][2]string{"E2": {"5000.333333333333", "5000+1/3"}, "E3": {"5000.5", "5000+RAND()"}} {
		must(t, errors.Join(f.SetCellDefault("Trades", cell, held[0]), f.SetCellFormula("Trades", cell, held[1])))
	}
	must(t, f.Save())
	succeeds(t, exec.Command("hhwdesk", "price", book))
	return filepath.Join(filepath.Dir(book), "results", "book.priced.xlsx")
}

func TestVerifyAfterOtherProgramsHaveSaved(t *testing.T) {
	const python = "/usr/bin/python3" // Debian's packages serve only this one.
	if _, err := exec.LookPath("soffice"); err != nil || exec.Command(python, "-c", "import openpyxl").Run() != nil {
		t.Skip("needs LibreOffice and openpyxl")
	}
	priced, scratch := pricedExample(t), t.TempDir()
	succeeds(t, exec.Command("soffice", "-env:UserInstallation=file://"+scratch+"/profile", "--headless", "--convert-to", "xlsx", "--outdir", scratch, priced))
	succeeds(t, exec.Command("hhwdesk", "verify", filepath.Join(scratch, filepath.Base(priced))))
	succeeds(t, exec.Command(python, "-c", "import openpyxl, sys; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[1])", priced))
	if said := succeeds(t, exec.Command("hhwdesk", "verify", priced)); !strings.Contains(said, "2 input formulas") {
		t.Errorf("the formulas that lost their values go unmentioned in %q", said)
	}
}

// This build has no assembly, and its compiler fuses multiplications and additions, as on ARM.
func TestVerifyWithOtherArithmetic(t *testing.T) {
	if cpu, _ := os.ReadFile("/proc/cpuinfo"); runtime.GOARCH != "amd64" || !strings.Contains(string(cpu), " avx2 ") {
		t.Skip("needs a processor with AVX2, on Linux")
	}
	other := filepath.Join(t.TempDir(), "other")
	build := exec.Command("go", "build", "-tags=noasm", "-o", other, ".")
	build.Env = append(os.Environ(), "GOAMD64=v3")
	succeeds(t, build)
	succeeds(t, exec.Command(other, "verify", pricedExample(t)))
}
