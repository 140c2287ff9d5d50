package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"hhwdesk/sheets"
)

func numberedWorkbook(t *testing.T, n int) []byte {
	f := excelize.NewFile()
	must(t, f.SetSheetName("Sheet1", "Trades"))
	for i, line := range strings.Fields(string(numberedBook(n)))[:2] {
		must(t, f.SetSheetRow("Trades", fmt.Sprint("A", i+1), new(strings.Split(line, ","))))
	}
	data, err := f.WriteToBuffer()
	must(t, err)
	return data.Bytes()
}

// killWhileWritingInPlace kills the daemon between a result and soon after its
// write in place. Each workbook must be as saved or sealed, and be written once.
func killWhileWritingInPlace(t *testing.T, kills int) {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	defer log.Close()
	d, random := &killedDesk{t: t, dir: t.TempDir(), log: log}, rand.New(rand.NewPCG(1, 2))
	saved, written, early := map[string][]byte{}, map[string][]byte{}, 0
	check := func() {
		for name := range saved {
			now, err := os.ReadFile(filepath.Join(d.dir, name))
			must(t, err)
			if written[name] == nil && sheets.HasSealedInputs(now) {
				written[name] = now
			}
			if want := written[name]; !bytes.Equal(now, want) && (want != nil || !bytes.Equal(now, saved[name])) {
				t.Fatalf("%s is damaged, or was written twice", name)
			}
		}
	}
	for n := range kills {
		name := fmt.Sprint(n, ".xlsx")
		saved[name] = numberedWorkbook(t, n)
		must(t, os.WriteFile(filepath.Join(d.dir, name), saved[name], 0o644))
		kill := startProcess(t, d.daemon("--in-place"))
		eventually(t, "a result", func() bool { return d.logged(`"priced"`) > n })
		eventually(t, "a later step", func() bool { // However slow the machine, each is reached.
			_, noBackup := os.Stat(filepath.Join(d.dir, "results", "backups", name))
			now, _ := os.ReadFile(filepath.Join(d.dir, name))
			return []bool{true, noBackup == nil, !bytes.Equal(now, saved[name])}[n%3]
		})
		time.Sleep(time.Duration(random.IntN(1<<random.IntN(16))) * time.Microsecond)
		kill()
		if check(); written[name] == nil {
			early++
		}
	}
	must(t, d.daemon("--in-place", "--once").Run())
	check()
	left, _ := os.ReadDir(d.dir)
	if priced := d.logged(`"priced"`); priced != kills || len(written) != kills || len(left) != kills+2 {
		t.Errorf("%d workbooks had %d pricings and %d writes, and left %v", kills, priced, len(written), left)
	}
	for name := range saved {
		backups, _ := filepath.Glob(filepath.Join(d.dir, "results", "backups", name, "*"))
		if len(backups) != 1 {
			t.Fatalf("%s has the backups %v", name, backups)
		}
		if backup, _ := os.ReadFile(backups[0]); !bytes.Equal(backup, saved[name]) {
			t.Errorf("%s is not the save", backups[0])
		}
	}
	t.Logf("%d of %d kills came before the write", early, kills)
}

func TestAFewKillsInPlaceLoseNothing(t *testing.T) { killWhileWritingInPlace(t, 3) }
