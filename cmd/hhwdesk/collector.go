package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Go collects when the heap has doubled, from 4 MB on. On a small heap that
// takes up to a fifth of a job's time, so it may grow to leastHeapBytes. Doubling
// would take the largest books past 1 GB, so they get a quarter more instead.
const (
	leastHeapBytes   = 16 << 20
	largeHeapBytes   = 256 << 20
	tinyHeapPercent  = 400 // It also scales Go's 4 MB.
	usualPercent     = 100
	largeHeapPercent = 25
)

// paceCollector makes garbage collection follow the live heap, unless GOGC is set.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(tinyHeapPercent)
	paceAfterCollection()
}

func percentFor(liveBytes uint64) int {
	if liveBytes > largeHeapBytes {
		return largeHeapPercent
	}
	toLeast := int(100*leastHeapBytes/max(liveBytes, 1)) - 100
	return min(max(toLeast, usualPercent), tinyHeapPercent)
}

// paceAfterCollection sets the pace after the next collection, and each later one.
func paceAfterCollection() {
	garbage := new(*byte) // A pointer is never batched with objects that live on.
	runtime.AddCleanup(garbage, func(struct{}) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		debug.SetGCPercent(percentFor(live[0].Value.Uint64()))
		paceAfterCollection()
	}, struct{}{})
}
