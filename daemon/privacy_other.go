//go:build !windows

package daemon

import "hhwdesk/daemon/job"

// isAsOpen reports whether all who can list the top folder can list and enter dir.
func (f *folder) isAsOpen(dir string, top job.Input) bool {
	return f.folderAccess(dir).AdmitsReadersOf(top)
}
