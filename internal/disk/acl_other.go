//go:build !linux

package disk

import "os"

// Only Linux has POSIX access lists.

func readACL(*os.File) []byte { return nil }

func writeACL(*os.File, []byte) bool { return false }
