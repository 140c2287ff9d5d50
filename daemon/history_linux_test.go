package daemon

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func TestHistoryGivesWayOnAFullDisk(t *testing.T) {
	d := newDesk(t)
	d.mountSmallDisk()
	d.opts.KeepHistory = time.Hour
	price := func(n int) {
		id := fmt.Sprint("save", n)
		d.save("fx/a.csv", book(id+strings.Repeat("x", 10_000)))
		if d.once(Status{Priced: 1}); !d.holds("fx/results/a.priced.csv", id) {
			t.Fatalf("the result is not that of %s", id)
		}
	}
	for n := range 6 {
		price(n)
	}
	if err := os.WriteFile(d.path("ballast"), make([]byte, 1<<20), 0o644); !errors.Is(err, unix.ENOSPC) {
		t.Fatalf("the disk did not fill: %v", err)
	}
	price(6)
	price(7)
	if kept := len(d.history()); kept < 2 || kept > 5 {
		t.Errorf("%d of 7 results are kept, with room for at most 5", kept)
	}
}
