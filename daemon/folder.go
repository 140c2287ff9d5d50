package daemon

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
	"github.com/rs/zerolog"

	"hhwdesk/daemon/job"
)

// stateFolder, at the top of the watched folder, holds the lock and records.
const stateFolder = ".hhwdesk"

var errTaken = errors.New("another hhwdesk is already watching this folder")

// A folder is the watched folder, opened and locked. Every read and write goes
// through root, so that no link leads outside.
type folder struct {
	path   string
	root   *os.Root
	info   fs.FileInfo
	lock   *flock.Flock
	events *events // Nil when there are none.
	log    zerolog.Logger

	swept    bool            // A scan has removed what a killed daemon left.
	unlisted map[string]bool // The subfolders that the last scan could not list.
}

func openFolder(path string, log zerolog.Logger) (*folder, error) {
	root, err := os.OpenRoot(path)
	if err != nil {
		return nil, err
	}
	f := &folder{path: path, root: root, log: log}
	if f.info, err = root.Stat("."); err == nil {
		err = f.claim()
	}
	if err != nil {
		f.close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// claim takes the folder's lock, which the system releases if the process dies.
func (f *folder) claim() error {
	if err := job.MakeFolder(f.root, stateFolder); err != nil {
		return err
	}
	// flock opens by path, so the file is first made and vetted through root.
	name := filepath.Join(stateFolder, "lock")
	file, err := f.root.OpenFile(name, os.O_RDONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_ = file.Close()
	f.lock = flock.New(filepath.Join(f.path, name))
	locked, err := f.lock.TryLock()
	if err != nil {
		f.log.Warn().Err(err).Msg("this folder has no locks: run only one hhwdesk on it")
	} else if !locked {
		return errTaken
	}
	return nil
}

// check fails if the path no longer leads to the folder that was opened.
func (f *folder) check() error {
	info, err := os.Stat(f.path)
	if err == nil && !os.SameFile(info, f.info) {
		return errors.New("the folder was replaced")
	}
	return err
}

func (f *folder) exists(path string) bool {
	_, err := f.root.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func (f *folder) close() {
	f.events.close()
	if f.lock != nil {
		_ = f.lock.Close()
	}
	_ = f.root.Close()
}
