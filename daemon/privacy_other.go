//go:build !windows

package daemon

import "hhwdesk/internal/disk"

// isAsOpen reports whether all who can list the top folder can list and enter dir.
func (f *folder) isAsOpen(dir string, top disk.File) bool {
	return f.folderAccess(dir).AdmitsReadersOf(top)
}
