//go:build !linux && !windows

package disk

import "os"

func copyAttributes(_, _ *os.File) error { return nil }
