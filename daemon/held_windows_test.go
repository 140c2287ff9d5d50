package daemon

import (
	"os"
	"testing"
)

// hold opens a file as Excel does, so that nobody can replace or remove it.
func (d *desk) hold(name string) *os.File {
	file, err := os.Open(d.path(name))
	d.must(err)
	d.t.Cleanup(func() { _ = file.Close() })
	return file
}

func TestOpenResultIsReplacedOnceClosed(t *testing.T) {
	d := newDesk(t)
	d.save("a.csv", book("first"))
	d.watch()
	d.awaitLog(`"priced"`, 1)
	result := d.hold("results/a.priced.csv")
	d.save("a.csv", book("second"))
	d.awaitLog("if it is open, close it", 1)
	d.must(result.Close())
	d.awaitFile("results/a.priced.csv", "second")
}

func TestOpenResultGoesOnceClosedUnderLongWork(t *testing.T) {
	d := newDesk(t)
	d.save("a.csv", book("first"))
	d.watch()
	d.awaitLog(`"priced"`, 1)
	result := d.hold("results/a.priced.csv")
	d.save("a.csv", header+row("second", endlessStrike))
	d.awaitFile(progressPath("a.csv"), "being priced")
	d.must(result.Close())
	d.await("the earlier result to go", func() bool { return !d.holds("results/a.priced.csv", "") })
}

func TestTableIsUpdatedWhileItsWorkbookIsOpen(t *testing.T) {
	d := newDesk(t)
	d.save("a.xlsx", d.workbook("first"))
	d.watch()
	d.awaitLog(`"priced"`, 1)
	result := d.hold("results/a.priced.xlsx")
	d.save("a.xlsx", d.workbook("second"))
	d.awaitFile(table, "second")
	d.awaitStatus(`held up +a.xlsx\s+.*if it is open, close it`)
	d.must(result.Close())
	d.awaitStatus("Failures: none", "priced +a.xlsx")
	d.wantSheet("results/a.priced.xlsx", "Results", "second")
}
