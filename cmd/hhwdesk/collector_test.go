package main

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func collectorPercent() uint64 {
	sample := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

func TestHeapGrowsToSixteenMegabytesOrDoublesUntilItIsLarge(t *testing.T) {
	for megabytes, want := range map[uint64]int{0: 400, 2: 400, 4: 300, 8: 100, 256: 100, 257: 25} {
		if got := percentFor(megabytes << 20); got != want {
			t.Errorf("%d MB may grow by %d%%, want %d%%", megabytes, got, want)
		}
	}
}

// A daemon left at the first pace would hold five times its live memory.
func TestPaceFollowsTheLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	runtime.GC() // So that none comes before the check below.
	paceCollector()
	if got := collectorPercent(); got != tinyHeapPercent {
		t.Errorf("the pace starts at %d%%, want %d%%", got, tinyHeapPercent)
	}
	for size, want := range map[int]uint64{leastHeapBytes: usualPercent, 2 * largeHeapBytes: largeHeapPercent} {
		held := make([]byte, size) // Never touched, so never resident.
		eventually(t, "the pace to change", func() bool {
			runtime.GC()
			time.Sleep(10 * time.Millisecond)
			return collectorPercent() == want
		})
		runtime.KeepAlive(held)
	}
}
