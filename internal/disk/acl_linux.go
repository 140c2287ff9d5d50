package disk

import (
	"os"

	"golang.org/x/sys/unix"
)

const aclAttribute = "system.posix_acl_access"

// readACL returns nil for a file that has only its mode.
func readACL(file *os.File) []byte {
	size, err := unix.Fgetxattr(int(file.Fd()), aclAttribute, nil)
	if err != nil {
		return nil
	}
	stored := make([]byte, size)
	if size, err = unix.Fgetxattr(int(file.Fd()), aclAttribute, stored); err != nil {
		return nil
	}
	return stored[:size]
}

func writeACL(file *os.File, stored []byte) bool {
	return unix.Fsetxattr(int(file.Fd()), aclAttribute, stored, 0) == nil
}
