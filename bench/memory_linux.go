package main

import (
	"os"
	"syscall"
)

// peakMegabytes is an upper bound: Linux starts a child's count at its parent's size.
func peakMegabytes(ended *os.ProcessState) float64 {
	return float64(ended.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}
