package disk

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A file being written is hidden, so that no scan takes it for an input.
const tempPrefix, tempSuffix = ".hhwdesk-", ".tmp"

// WriteFile puts data at path, inside root, whole or not at all. The file is
// readable by those who can read like; if like has no Info, the umask decides.
func WriteFile(root *os.Root, path string, data []byte, like File) error {
	return writeFile(root, path, data, like.access(), func(*os.File) error { return nil }, func() error { return nil })
}

// writeFile calls prepare on the new file while it is empty, and confirm just
// before each try at the rename. Either can call the write off.
func writeFile(root *os.Root, path string, data []byte, like access, prepare func(*os.File) error, confirm func() error) error {
	dir := filepath.Dir(path)
	temp := filepath.Join(dir, tempPrefix+rand.Text()+tempSuffix)
	if err := create(root, temp, data, like, prepare); err != nil {
		_ = root.Remove(temp)
		return fmt.Errorf("cannot write %s: %w", path, reason(err))
	}
	err := outlastReaders(func() error {
		if err := confirm(); err != nil {
			return err
		}
		if err := root.Rename(temp, path); err != nil {
			return fmt.Errorf("cannot replace %s (if it is open, close it): %w", path, reason(err))
		}
		return nil
	})
	if err != nil {
		_ = root.Remove(temp)
		return err
	}
	if folder, err := root.Open(dir); err == nil {
		_ = folder.Sync() // Windows and some shares cannot sync a folder.
		_ = folder.Close()
	}
	return nil
}

func create(root *os.Root, path string, data []byte, like access, prepare func(*os.File) error) error {
	mode := fs.FileMode(0o666)
	if like.info != nil {
		mode = 0o600 // Nobody else may open it before it has its readers.
	}
	file, err := root.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	share(file, like, 0o666, 0o600)
	if err = prepare(file); err == nil {
		_, err = file.Write(data)
	}
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// MakeFolder creates dir inside root, if it is missing, with the access of its
// parent. It refuses a link, which could lead results back among the inputs.
func MakeFolder(root *os.Root, dir string) error {
	err := root.Mkdir(dir, 0o777)
	if errors.Is(err, fs.ErrExist) {
		var info fs.FileInfo
		if info, err = root.Lstat(dir); err == nil && !info.IsDir() {
			return fmt.Errorf("%s must be a folder, not a file or a link: rename it", dir)
		}
	} else if err == nil {
		inherit(root, dir)
	}
	if err != nil {
		return fmt.Errorf("cannot create %s: %w", dir, reason(err))
	}
	return nil
}

func inherit(root *os.Root, dir string) {
	parent, err := root.Open(filepath.Dir(dir))
	if err != nil {
		return
	}
	defer parent.Close()
	like, err := accessOf(parent)
	if err != nil {
		return
	}
	if folder, err := root.Open(dir); err == nil {
		share(folder, like, fs.ModePerm|fs.ModeSetgid|fs.ModeSticky, 0o700)
		_ = folder.Close()
	}
}

// IsUnfinished reports whether a file name is one that WriteFile leaves behind
// when its process is killed.
func IsUnfinished(name string) bool {
	return strings.HasPrefix(name, tempPrefix) && strings.HasSuffix(name, tempSuffix)
}
