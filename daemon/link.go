package daemon

import (
	"io/fs"
	"os"
	"path/filepath"
)

// leadsIntoPrivate reports whether the input is a link into a folder that not
// everybody may enter. Its output stands beside the link, without that guard.
func (f *folder) leadsIntoPrivate(input string) bool {
	if info, err := f.root.Lstat(input); err != nil || info.Mode()&fs.ModeSymlink == 0 {
		return false
	}
	link := filepath.Join(f.path, input)
	target, targetErr := filepath.EvalSymlinks(link)
	home, homeErr := filepath.EvalSymlinks(filepath.Dir(link))
	if targetErr != nil || homeErr != nil {
		return true
	}
	for dir := filepath.Dir(target); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if below, err := filepath.Rel(dir, home); err == nil && filepath.IsLocal(below) {
			break // This folder guards the link too.
		}
		if info, err := os.Stat(dir); err != nil || info.Mode()&0o011 != 0o011 {
			return true
		}
	}
	return false
}
