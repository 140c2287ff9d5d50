//go:build unix

package job

import (
	"io/fs"
	"os"
	"syscall"
)

// share gives file the mode, and the owner and group of like as far as this
// process may. It cannot fail: many network mounts fix all three themselves.
func share(file *os.File, like fs.FileInfo, mode fs.FileMode) {
	if stat, ok := like.Sys().(*syscall.Stat_t); ok {
		owner, group := int(stat.Uid), int(stat.Gid)
		if file.Chown(owner, group) != nil && file.Chown(-1, group) != nil {
			// The file stays in another group, which gets what everybody has.
			mode = mode&^0o070 | mode&0o007<<3
		}
	}
	_ = file.Chmod(mode)
}
