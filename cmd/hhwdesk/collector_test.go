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

// A daemon left at the first pace would hold five times its live memory.
func TestOnlyTheFirstCollectionIsPostponed(t *testing.T) {
	t.Setenv("GOGC", "")
	runtime.GC() // So that none comes before the check below.
	usual := collectorPercent()
	postponeFirstCollection()
	if got := collectorPercent(); got != firstCollectionPercent {
		t.Errorf("the pace starts at %d%%, want %d%%", got, firstCollectionPercent)
	}
	for range 1000 {
		if runtime.GC(); collectorPercent() == usual {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Errorf("the pace stays at %d%%, want %d%%", collectorPercent(), usual)
}

func TestLargeHeapIsCollectedSooner(t *testing.T) {
	t.Setenv("GOGC", "")
	postponeFirstCollection()
	large := make([]byte, 2*largeHeapBytes) // Never touched, so never resident.
	defer runtime.KeepAlive(large)
	for range 1000 {
		if runtime.GC(); collectorPercent() == largeHeapPercent {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Errorf("the pace stays at %d%%, want %d%%", collectorPercent(), largeHeapPercent)
}
