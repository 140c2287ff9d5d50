//go:build !unix

package disk

import "io/fs"

func ownersOf(fs.FileInfo) (owner, group int, ok bool) { return 0, 0, false }

func linksTo(fs.FileInfo) int { return 1 }
