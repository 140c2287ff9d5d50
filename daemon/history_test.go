package daemon

import (
	"path/filepath"
	"testing"
	"time"
)

func (d *desk) history() []string {
	paths, _ := filepath.Glob(d.path("fx/results/history/a.priced.*.csv"))
	return paths
}

func TestWithdrawnResultIsKeptAndLaterPrunedUnprompted(t *testing.T) {
	d := newDesk(t)
	d.opts.KeepHistory = time.Hour
	d.save("fx/a.csv", book("first"))
	stop := d.watch()
	d.awaitLog(`"priced"`, 1)
	d.save("fx/a.csv", header+row("slow", endlessStrike))
	d.await("the history", func() bool { return len(d.history()) == 1 && !d.holds("fx/results/a.priced.csv", "") })
	stop()
	if kept, _ := filepath.Rel(d.dir, d.history()[0]); !d.holds(kept, "first") {
		t.Errorf("%s is not the first result", kept)
	}
	d.remove("fx/a.csv")
	d.opts.KeepHistory = time.Second
	d.watch()
	d.await("the pruning", func() bool { return len(d.history()) == 0 })
}
