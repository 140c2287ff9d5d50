package daemon

import (
	"path/filepath"
	"runtime"

	"github.com/fsnotify/fsnotify"
	"github.com/rs/zerolog"

	"hhwdesk/daemon/job"
)

// events boils the system's notifications down to "scan soon". A nil *events
// is a folder that sends none.
type events struct {
	watcher *fsnotify.Watcher
	hint    chan struct{}
}

func listen(log zerolog.Logger) *events {
	watcher, err := fsnotify.NewWatcher()
	if err != nil {
		log.Warn().Err(err).Msg("no file events: relying on scans")
		return nil
	}
	e := &events{watcher: watcher, hint: make(chan struct{}, 1)}
	go drain(watcher.Events, watcher.Errors, e.hint)
	return e
}

// drain never waits for its reader, so the system's queue stays empty. An
// error, such as an overflow, means that events were lost: a hint like any other.
func drain(changes <-chan fsnotify.Event, errs <-chan error, hint chan<- struct{}) {
	for open := true; open; {
		select {
		case change, more := <-changes:
			// Windows reports a write inside results as one to that folder.
			if open = more; change.Op == fsnotify.Write && filepath.Base(change.Name) == job.ResultsFolder {
				continue
			}
		case _, open = <-errs:
		}
		select {
		case hint <- struct{}{}:
		default:
		}
	}
}

// add watches dir, inside top. Each scan calls it anew, which renews the watch on
// a folder that was removed and made again. If it fails, scans still cover dir.
func (e *events) add(top, dir string) {
	// A watch holds its folder open, and Windows then renames no folder above it.
	if e != nil && (runtime.GOOS != "windows" || filepath.Dir(dir) == ".") {
		_ = e.watcher.Add(filepath.Join(top, dir))
	}
}

func (e *events) hints() <-chan struct{} {
	if e == nil {
		return nil
	}
	return e.hint
}

func (e *events) close() {
	if e != nil {
		_ = e.watcher.Close()
	}
}
