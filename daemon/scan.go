package daemon

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"hhwdesk/daemon/job"
	"hhwdesk/internal/disk"
)

// A stamp tells, without reading a file, that it has changed.
type stamp struct {
	size, modified, changed int64
	mode                    fs.FileMode
}

func stampOf(info fs.FileInfo) stamp {
	return stamp{info.Size(), info.ModTime().UnixNano(), changeTime(info), info.Mode()}
}

// isHidden also covers the lock files of Excel and LibreOffice.
func isHidden(name string) bool { return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") }

// isInput also takes the spreadsheets that cannot be priced, so that the
// trader gets an error file that says what to do, and not silence.
func isInput(name string) bool {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".xlsx", ".xlsm", ".csv", ".xls", ".xlsb", ".ods":
		return true
	}
	return false
}

// A listing is what one scan found, by path inside the folder.
type listing struct {
	inputs   map[string]stamp
	unlisted map[string]bool
	results  map[string]bool // The results folders.
}

// scan returns the inputs in the folder and its subfolders.
func (f *folder) scan() (map[string]stamp, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	if !f.swept {
		f.sweep(disk.StateFolder)
	}
	found := listing{map[string]stamp{}, map[string]bool{}, map[string]bool{}}
	f.walk(".", found)
	f.swept, f.unlisted = true, found.unlisted
	f.pruneHistory(found.results)
	return found.inputs, nil
}

// pruneHistory is due often enough that nothing stays much longer than it should.
func (f *folder) pruneHistory(results map[string]bool) {
	if f.keepHistory == 0 || time.Since(f.historyPruned) < min(pruneInterval, f.keepHistory/10) {
		return
	}
	f.historyPruned = time.Now()
	for dir := range results {
		disk.PruneHistory(f.root, dir, f.keepHistory)
	}
}

func (f *folder) walk(dir string, found listing) {
	f.events.add(f.path, dir) // First, so that nothing falls between.
	entries, err := f.list(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		if found.unlisted[dir] = true; !f.unlisted[dir] {
			f.log.Error().Str("folder", dir).Err(err).Msg("cannot list")
		}
	}
	for _, entry := range entries {
		name := entry.Name()
		path := filepath.Join(dir, name)
		switch {
		case disk.IsUnfinished(name) && !f.swept: // From a write in place.
			_ = f.root.Remove(path)
		case isHidden(name):
		case !entry.IsDir():
			if !isInput(name) {
				continue
			}
			if s, ok := f.stamp(path); ok {
				found.inputs[path] = s
			}
		case strings.EqualFold(name, job.ResultsFolder):
			if found.results[path] = true; !f.swept {
				f.sweep(path)
			}
		case strings.EqualFold(name, curvesFolder):
			f.events.add(f.path, path)
			f.listCurves(dir) // So that they settle while the books do.
		default:
			f.walk(path, found)
		}
	}
}

// stamp reports false for what is gone or is no file, such as a pipe. A link
// that leads nowhere or outside stands for itself, and will fail to be read.
func (f *folder) stamp(path string) (stamp, bool) {
	if info, err := f.root.Stat(path); err == nil {
		return stampOf(info), info.Mode().IsRegular()
	}
	info, err := f.root.Lstat(path)
	if err != nil {
		return stamp{}, false
	}
	return stampOf(info), true
}

func (f *folder) list(dir string) ([]os.DirEntry, error) {
	file, err := f.root.Open(dir)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return file.ReadDir(-1)
}

// sweep removes the half-written files and the notes that a killed daemon
// left in dir. They are harmless, so a failure is too.
func (f *folder) sweep(dir string) {
	entries, _ := f.list(dir)
	for _, entry := range entries {
		if disk.IsUnfinished(entry.Name()) || strings.HasSuffix(entry.Name(), progressSuffix) || strings.HasSuffix(entry.Name(), inPlaceSuffix) {
			_ = f.root.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
