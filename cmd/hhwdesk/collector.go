package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// firstCollectionPercent scales the heap of 4 MB at which Go first collects.
const firstCollectionPercent = 400

// postponeFirstCollection lets a small job end without any garbage collection,
// which would take as long as a fifth of it. After the first one, at 16 MB, the
// pace follows the live heap.
func postponeFirstCollection() {
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(firstCollectionPercent)
	paceAfterCollection()
}

// Go lets the heap double between collections. That is cheap for a small book,
// but would take the largest past 1 GB, so they get a quarter more instead.
const (
	largeHeapBytes   = 256 << 20
	usualPercent     = 100
	largeHeapPercent = 25
)

func percentFor(liveBytes uint64) int {
	if liveBytes > largeHeapBytes {
		return largeHeapPercent
	}
	return usualPercent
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
