//go:build unix

package disk

import (
	"io/fs"
	"syscall"
)

func ownersOf(info fs.FileInfo) (owner, group int, ok bool) {
	if info != nil {
		if stat, ok := info.Sys().(*syscall.Stat_t); ok {
			return int(stat.Uid), int(stat.Gid), true
		}
	}
	return 0, 0, false
}

// linksTo counts a file's names.
func linksTo(info fs.FileInfo) int {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return int(stat.Nlink)
	}
	return 1
}
