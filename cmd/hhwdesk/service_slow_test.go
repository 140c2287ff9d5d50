//go:build slow && linux

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A wine is a Wine prefix of the test's own, with the Windows program in it.
type wine struct {
	t       *testing.T
	drive   string // C:
	program string
}

func startWine(t *testing.T) wine {
	for _, tool := range []string{"wine", "x86_64-w64-mingw32-gcc"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(tool + " is not installed")
		}
	}
	prefix := t.TempDir()
	w := wine{t, filepath.Join(prefix, "drive_c"), filepath.Join(prefix, "hhwdesk.exe")}
	build := exec.Command("go", "build", "-o", w.program, ".")
	build.Env = append(os.Environ(), "GOOS=windows", "GOARCH=amd64", "CGO_ENABLED=0")
	succeeds(t, build)
	t.Setenv("WINEPREFIX", prefix)
	t.Cleanup(func() { _ = exec.Command(wineRunner, "--stop").Run() })
	w.exits(0, "hhwdesk", "version")
	w.boot()
	return w
}

const wineRunner = "../../.ci/wine/run"

// boot restarts Wine, and keeps it and its services up between commands.
func (w wine) boot() {
	must(w.t, exec.Command(wineRunner, "--stop").Run())
	must(w.t, exec.Command("wineserver", "--persistent").Run())
}

func (w wine) exits(code int, saying string, args ...string) {
	w.t.Helper()
	out, err := os.Create(w.program + ".out") // Wine's own processes would hold a pipe open.
	must(w.t, err)
	defer out.Close()
	command := exec.Command(wineRunner, append([]string{w.program}, args...)...)
	command.Stdout, command.Stderr = out, out
	_ = command.Run()
	if got, said := command.ProcessState.ExitCode(), textOf(out.Name()); got != code || !strings.Contains(said, saying) {
		w.t.Fatalf("%q exits with %d, want %d and %q. It says:\n%s", args, got, code, saying, said)
	}
}

func TestTheWindowsServiceUnderWine(t *testing.T) {
	const name = "a b 100%x $y 'é日本'"
	w, desk := startWine(t), `C:\`+name
	prices := func(book string) {
		must(t, os.WriteFile(filepath.Join(w.drive, name, book+".csv"), numberedBook(1), 0o644))
		eventually(t, book+" is priced", func() bool { return textOf(filepath.Join(w.drive, name, "results", book+".priced.csv")) != "" })
	}
	w.exits(1, "not installed", "service", "status", desk)
	w.exits(0, "Created the Windows service", "service", "install", desk)
	prices("first")

	w.exits(2, "invalid port", "service", "install", desk, "--listen=127.0.0.1:99999")
	w.exits(0, "installed, running", "service", "status", desk)

	must(t, os.WriteFile(filepath.Join(w.drive, "desk.toml"), []byte("settle = '100ms'\r\n"), 0o644))
	w.exits(0, "Updated the Windows service", "service", "install", desk, `--config=C:\desk.toml`)
	w.boot()
	w.exits(0, "hhwdesk", "version")
	prices("second")

	w.exits(0, "Stopped and removed", "service", "uninstall", desk)
	w.exits(0, "No service is installed", "service", "uninstall", desk)
	if status := textOf(filepath.Join(w.drive, name, "results", "STATUS.txt")); !strings.Contains(status, "has stopped") {
		t.Errorf("the daemon did not stop cleanly:\n%s", status)
	}
}
