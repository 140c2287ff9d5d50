package daemon

import (
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"strings"
	"time"
)

// memoryCheckInterval is short, since a runaway can fill a gigabyte a second.
const memoryCheckInterval = 50 * time.Millisecond

// Roughly what a book holds in memory for each byte of its file.
const csvGrowth, workbookGrowth = 50, 200

// expectedMemory guesses from a file's size what pricing it will take.
func expectedMemory(path string, size int64) int64 {
	if strings.EqualFold(filepath.Ext(path), ".csv") {
		return size * csvGrowth
	}
	return size * workbookGrowth
}

// exceedsMemory reports whether this process holds more than limit bytes that
// are not garbage.
func exceedsMemory(limit int64) bool {
	if heapBytes() <= limit {
		return false
	}
	runtime.GC()
	return heapBytes() > limit
}

func heapBytes() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
