//go:build !linux

package daemon

import "io/fs"

// changeTime is not used here: a copy that keeps both size and modification
// time is found when the file is next read again.
func changeTime(fs.FileInfo) int64 { return 0 }
