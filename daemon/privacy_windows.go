package daemon

import (
	"path/filepath"

	"golang.org/x/sys/windows"

	"hhwdesk/internal/disk"
)

// isAsOpen reports whether dir inherits its access list, and denies nothing of its own.
func (f *folder) isAsOpen(dir string, _ disk.File) bool {
	security, err := windows.GetNamedSecurityInfo(filepath.Join(f.path, dir), windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION)
	if err != nil {
		return false
	}
	control, _, controlErr := security.Control()
	list, _, listErr := security.DACL()
	if controlErr != nil || listErr != nil || control&windows.SE_DACL_PROTECTED != 0 {
		return false
	}
	inherits := list == nil // No list admits everybody.
	for i := uint32(0); list != nil && i < uint32(list.AceCount); i++ {
		var entry *windows.ACCESS_ALLOWED_ACE
		if windows.GetAce(list, i, &entry) != nil || entry.Header.AceType != windows.ACCESS_ALLOWED_ACE_TYPE {
			return false
		}
		inherits = inherits || entry.Header.AceFlags&windows.INHERITED_ACE != 0
	}
	return inherits
}
