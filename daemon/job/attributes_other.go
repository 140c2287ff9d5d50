//go:build !linux && !windows

package job

import "os"

func copyAttributes(_, _ *os.File) error { return nil }
