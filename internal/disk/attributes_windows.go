package disk

import (
	"os"

	"golang.org/x/sys/windows"
)

// copyAttributes copies the access list and, if it differs, the owner.
func copyAttributes(from, to *os.File) error {
	const parts = windows.OWNER_SECURITY_INFORMATION | windows.DACL_SECURITY_INFORMATION
	want, err := windows.GetSecurityInfo(windows.Handle(from.Fd()), windows.SE_FILE_OBJECT, parts)
	if err != nil {
		return err
	}
	has, err := windows.GetSecurityInfo(windows.Handle(to.Fd()), windows.SE_FILE_OBJECT, parts)
	if err != nil || has.String() == want.String() {
		return err
	}
	change := windows.SECURITY_INFORMATION(windows.DACL_SECURITY_INFORMATION)
	if control, _, _ := want.Control(); control&windows.SE_DACL_PROTECTED != 0 {
		change |= windows.PROTECTED_DACL_SECURITY_INFORMATION
	}
	owner, _, _ := want.Owner()
	if present, _, _ := has.Owner(); owner != nil && (present == nil || !owner.Equals(present)) {
		change |= windows.OWNER_SECURITY_INFORMATION
	}
	list, _, err := want.DACL()
	if err != nil {
		return err
	}
	return windows.SetNamedSecurityInfo(to.Name(), windows.SE_FILE_OBJECT, change, owner, nil, list, nil)
}
