package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"hhwdesk/daemon/job"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// numberedBook returns a book whose ids and prices are no other's.
func numberedBook(n int) []byte {
	book := []byte("id,type,exercise,strike,maturity,spot,v0,kappa_v,theta_v,sigma_v,rho_sv,rate,sigma_r,methods\n")
	for i, exercise := range []string{"european", "american"} {
		book = fmt.Appendf(book, "b%d-%d,put,%s,%g,1,100,0.04,2,0.04,0.3,-0.5,0.03,0,HTFD\n", n, i, exercise, 90+float64(n)/20)
	}
	return book
}

// pricesIn returns a Results table without its timings.
func pricesIn(table []byte) string {
	rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(table, []byte("\ufeff")))).ReadAll()
	if err != nil || len(rows) == 0 {
		return fmt.Sprintf("damaged: %q", table)
	}
	if seconds := slices.Index(rows[0], "seconds"); seconds >= 0 {
		for _, row := range rows {
			row[seconds] = ""
		}
	}
	return fmt.Sprint(rows)
}

// rightPrices prices a book undisturbed.
func rightPrices(t *testing.T, book []byte) string {
	t.Helper()
	outcome, err := job.Run(t.Context(), job.Input{Path: "a.csv", Data: book}, "a.csv", job.Options{})
	if err != nil || outcome.Err != nil || outcome.Tally != (job.Tally{Trades: 2}) {
		t.Fatalf("got %+v, %v", outcome, err)
	}
	return pricesIn(outcome.Data)
}

// startProcess runs a program until kill is called or the test ends.
func startProcess(t *testing.T, command *exec.Cmd) (kill func()) {
	t.Helper()
	must(t, command.Start())
	kill = func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	}
	t.Cleanup(kill)
	return kill
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

// A killedDesk is a folder whose daemon keeps being killed.
type killedDesk struct {
	t     *testing.T
	dir   string
	log   *os.File
	saves map[string][]string // The right prices of each save of an input.
}

// save renames the book into place, since a write on a busy disk can stall for longer than the daemon waits.
func (d *killedDesk) save(name string, n int) {
	book := numberedBook(n)
	d.saves[name] = append(d.saves[name], rightPrices(d.t, book))
	hidden := filepath.Join(d.dir, ".saving")
	must(d.t, os.WriteFile(hidden, book, 0o644))
	eventually(d.t, "the save", func() bool { // Windows refuses it while the daemon reads.
		return os.Rename(hidden, filepath.Join(d.dir, name)) == nil
	})
}

func (d *killedDesk) logged(text string) int {
	log, err := os.ReadFile(d.log.Name())
	must(d.t, err)
	return strings.Count(string(log), text)
}

func (d *killedDesk) daemon(flags ...string) *exec.Cmd {
	command := exec.Command("hhwdesk", append([]string{"watch", d.dir, "--settle=10ms"}, flags...)...)
	command.Stderr = d.log
	return command
}

// check wants each result whole and of some save or, at the end, of the last.
func (d *killedDesk) check(final bool) {
	for name, saves := range d.saves {
		table, err := os.ReadFile(filepath.Join(d.dir, job.ResultPath(name)))
		if final {
			saves = saves[len(saves)-1:]
		}
		if (final || err == nil) && !slices.Contains(saves, pricesIn(table)) {
			d.t.Fatalf("%s: got %s (%v), want one of %s", name, pricesIn(table), err, saves)
		}
	}
	if d.logged("not priced") > 0 {
		log, _ := os.ReadFile(d.log.Name())
		d.t.Fatalf("a sound file got an error:\n%s", log)
	}
}

// checkHistory wants each kept result whole, of some save, and there once.
func (d *killedDesk) checkHistory() {
	kept, _ := filepath.Glob(filepath.Join(d.dir, job.ResultsFolder, "history", "*"))
	seen := map[string]bool{}
	for _, path := range kept {
		table, _ := os.ReadFile(path)
		input, _, _ := strings.Cut(filepath.Base(path), ".")
		if seen[string(table)] || !slices.Contains(d.saves[input+".csv"], pricesIn(table)) {
			d.t.Errorf("%s is a second copy, or of no save: %s", path, pricesIn(table))
		}
		seen[string(table)] = true
	}
}

// killWhileFilesArrive also saves an earlier file again before each kill.
func killWhileFilesArrive(t *testing.T, kills, files int) {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	defer log.Close()
	d := &killedDesk{t, t.TempDir(), log, map[string][]string{}}
	random := rand.New(rand.NewPCG(1, 2))
	for round := range kills {
		kill := startProcess(t, d.daemon())
		eventually(t, "the daemon", func() bool { return d.logged(`"watching"`) > round })
		priced := d.logged(`"priced"`)
		for n := round * files / kills; n < (round+1)*files/kills; n++ {
			d.save(fmt.Sprint(n, ".csv"), n)
		}
		d.save(fmt.Sprint(random.IntN(len(d.saves)), ".csv"), files+round)
		if round%2 == 1 { // However slow the machine, these kills fall amid the work.
			eventually(t, "a result", func() bool { return d.logged(`"priced"`) > priced })
			time.Sleep(time.Duration(random.IntN(3000)) * time.Microsecond)
		} else {
			time.Sleep(time.Duration(random.IntN(40_000)) * time.Microsecond)
		}
		kill()
		d.check(false)
	}
	must(t, d.daemon("--once").Run())
	d.check(true)
	d.checkHistory()
	left, _ := os.ReadDir(filepath.Join(d.dir, job.ResultsFolder))
	if left = slices.DeleteFunc(left, os.DirEntry.IsDir); len(left) != files+1 {
		t.Errorf("%d files in the results folder, want %d and the status: %v", len(left), files, left)
	}
	must(t, d.daemon("--once").Run())
	if priced, saves := d.logged(`"priced"`), files+kills; priced > saves {
		t.Errorf("%d pricings finished for %d saves", priced, saves)
	}
	t.Logf("%d files were priced after a kill in their midst", d.logged(`"crashes"`))
}

func TestAFewKillsLoseNothing(t *testing.T) { killWhileFilesArrive(t, 6, 18) }

func TestSecondDaemonExitsWithTwo(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "a.csv"), numberedBook(0), 0o644))
	startProcess(t, exec.Command("hhwdesk", "watch", dir, "--settle=10ms"))
	eventually(t, "the first daemon", func() bool {
		_, err := os.Stat(filepath.Join(dir, job.ResultPath("a.csv")))
		return err == nil
	})
	for _, once := range []string{"--once=false", "--once"} {
		second := exec.Command("hhwdesk", "watch", dir, once)
		said, _ := second.CombinedOutput()
		if code := second.ProcessState.ExitCode(); code != exitUnusable || !bytes.Contains(said, []byte("already watching")) {
			t.Errorf("%s: exit code %d after %q", once, code, said)
		}
	}
}
