package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// firstCollectionPercent scales the heap of 4 MB at which Go first collects.
const firstCollectionPercent = 400

// postponeFirstCollection lets a small job end without any garbage collection,
// which would take as long as a fifth of it. After the first one, at 16 MB, the
// usual pace returns, so the peak memory of a large job is unchanged.
func postponeFirstCollection() {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(firstCollectionPercent)
	garbage := new(*byte) // A pointer is never batched with objects that live on.
	runtime.AddCleanup(garbage, func(percent int) { debug.SetGCPercent(percent) }, usual)
}
