package daemon

import (
	"path/filepath"

	"hhwdesk/internal/disk"
)

// folderAccess returns who may use a folder, as a File without data. Its Info
// is nil if the folder cannot be opened.
func (f *folder) folderAccess(dir string) disk.File {
	in, _ := disk.Read(f.root.Open, dir) // A folder has no content to read.
	return in
}

// namesOpenTo returns a test of whether all who can list the top folder could
// find a path for themselves. In doubt, it says no.
func (f *folder) namesOpenTo(top disk.File) func(path string) bool {
	known := map[string]bool{".": true}
	var isOpen func(path string) bool
	isOpen = func(path string) bool {
		dir := filepath.Dir(path)
		if _, ok := known[dir]; !ok {
			known[dir] = isOpen(dir) && f.isAsOpen(dir, top)
		}
		return known[dir]
	}
	return isOpen
}
