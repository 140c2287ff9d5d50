package daemon

import (
	"io/fs"
	"syscall"
)

// changeTime gives away a copy that keeps both size and modification time.
func changeTime(info fs.FileInfo) int64 {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return stat.Ctim.Nano()
	}
	return 0
}
