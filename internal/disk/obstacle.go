package disk

import (
	"errors"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// Windows has codes of its own, which never match the names in syscall.
const (
	windowsAccessDenied     syscall.Errno = 5
	windowsSharingViolation syscall.Errno = 32
	windowsHandleDiskFull   syscall.Errno = 39
	windowsDiskFull         syscall.Errno = 112
	windowsInvalidName      syscall.Errno = 123
	windowsNameTooLong      syscall.Errno = 206
	windowsQuotaExceeded    syscall.Errno = 1295
)

func isWindowsError(err error, codes ...syscall.Errno) bool {
	code, ok := errors.AsType[syscall.Errno](err)
	return ok && runtime.GOOS == "windows" && slices.Contains(codes, code)
}

func isDiskFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) ||
		isWindowsError(err, windowsHandleDiskFull, windowsDiskFull, windowsQuotaExceeded)
}

func isNameTooLong(err error) bool {
	return errors.Is(err, syscall.ENAMETOOLONG) || isWindowsError(err, windowsInvalidName, windowsNameTooLong)
}

// outlastReaders repeats a rename or a removal for half a second, while Windows
// refuses it because the file is open. A virus scanner, a preview and the
// daemon's own scan each hold a file for a moment.
func outlastReaders(change func() error) error {
	for wait := time.Millisecond; ; wait *= 2 {
		err := change()
		if wait > 256*time.Millisecond || !isWindowsError(err, windowsAccessDenied, windowsSharingViolation) {
			return err
		}
		time.Sleep(wait)
	}
}
