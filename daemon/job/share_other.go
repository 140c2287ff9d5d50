//go:build !unix

package job

import (
	"io/fs"
	"os"
)

// share does nothing: on Windows a new file takes its folder's access list.
func share(*os.File, fs.FileInfo, fs.FileMode) {}
