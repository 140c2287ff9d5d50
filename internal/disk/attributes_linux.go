package disk

import (
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// copyAttributes copies the extended attributes, among them the access lists of
// POSIX, NFS and Samba. It fails only for such a list.
func copyAttributes(from, to *os.File) error {
	const mostBytes = 64 << 10 // Linux's limit on a value, and on the names.
	names, value := make([]byte, mostBytes), make([]byte, mostBytes)
	size, _ := unix.Flistxattr(int(from.Fd()), names)
	for name := range strings.SplitSeq(string(names[:max(size, 0)]), "\x00") {
		if name == "" || name == "security.ima" || name == "security.evm" { // These sign the old content.
			continue
		}
		n, err := unix.Fgetxattr(int(from.Fd()), name, value)
		if err == nil {
			err = unix.Fsetxattr(int(to.Fd()), name, value[:n], 0)
		}
		if err != nil && !strings.HasPrefix(name, "user.") && strings.Contains(strings.ToLower(name), "acl") {
			return err
		}
	}
	return nil
}
