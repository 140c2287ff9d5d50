package disk

import (
	"os"
	"path/filepath"
)

// StateFolder, at the top of a watched folder, holds the daemon's lock and records.
const StateFolder = ".hhwdesk"

// LockPath stays when the daemon ends, and so marks a folder that has been watched.
const LockPath = StateFolder + string(filepath.Separator) + "lock"

// TopOf returns the watched folder that a file is in, or else the file's own folder.
func TopOf(file string) (top string, watched bool) {
	path, _ := filepath.Abs(file)
	dir := filepath.Dir(path)
	for top := dir; ; top = filepath.Dir(top) {
		if _, err := os.Stat(filepath.Join(top, LockPath)); err == nil {
			return top, true
		}
		if top == filepath.Dir(top) {
			return dir, false
		}
	}
}
