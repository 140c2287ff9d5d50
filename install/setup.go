package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const (
	restartDelay = 5 * time.Second
	// A service that is up after this long has taken its options, its folder and
	// its port. It is under restartDelay, so that a restart cannot hide a failure.
	provingTime  = 2 * time.Second
	stopPatience = 30 * time.Second // launchd kills a job after 20.
)

// A setup is an installation under way, which is finished or taken back whole.
type setup struct {
	Service
	done []string
	kept []string // What a failure does not take back.
	undo []func() error
}

func (u *setup) did(format string, args ...any) {
	u.done = append(u.done, fmt.Sprintf(format, args...))
}

func (u *setup) onFailure(undo func() error) { u.undo = append(u.undo, undo) }

func (u *setup) perform(ctx context.Context, steps ...func() error) error {
	for _, step := range steps {
		if err := errors.Join(step(), ctx.Err()); err != nil {
			return fmt.Errorf("%w\n%s", err, u.takeBack())
		}
	}
	return nil
}

// takeBack undoes the steps so far, and says how that went.
func (u *setup) takeBack() string {
	var left error
	for _, undo := range slices.Backward(u.undo) {
		left = errors.Join(left, undo())
	}
	switch {
	case left != nil:
		return fmt.Sprint("Not all could be taken back: ", left)
	case len(u.kept) > 0:
		return "Nothing was changed, except that these were created: " + strings.Join(u.kept, ", ")
	}
	return "Nothing was changed."
}

// Install creates or replaces the service, starts it, and reports what it did.
// If it fails, or ctx ends, an earlier service is put back as it was.
func (s Service) Install(ctx context.Context, report io.Writer) error {
	if isTemporary(s.Program) {
		return errors.New("this program was built by `go run`, and will be deleted: install hhwdesk, and run that")
	}
	s, err := s.checked()
	if err != nil {
		return err
	}
	if _, err := s.manager().definition(); err != nil {
		return err
	}
	if err := cmp.Or(s.manager().present(), checkPrivileges()); err != nil {
		return err
	}
	u := &setup{Service: s}
	if err := u.perform(ctx, u.stopEarlier, u.prepare, u.register, u.start); err != nil {
		return err
	}
	_, err = fmt.Fprintf(report, "%s\nLog: %s\n", strings.Join(u.done, "\n"), s.manager().logHint())
	return err
}

// stopEarlier comes first, so that it is undone last, when all else is back.
func (u *setup) stopEarlier() error {
	now, err := u.state()
	if err != nil || now == notInstalled {
		return err
	}
	if now == running {
		u.onFailure(u.manager().start)
	}
	return u.manager().stop()
}

func (u *setup) start() error {
	u.onFailure(u.manager().stop)
	began := time.Now()
	if err := u.manager().start(); err != nil {
		return fmt.Errorf("the service did not start: %w\nIts log ends:\n%s", err, u.manager().logTail(began))
	}
	if !u.test.hasty {
		time.Sleep(provingTime)
	}
	if now, err := u.state(); now != running {
		return errors.Join(fmt.Errorf("the service stopped as soon as it started. Its log ends:\n%s", u.manager().logTail(began)), err)
	}
	u.did("Started %s, which watches %s as %s, starts at boot and restarts on failure.", u.name(), u.Dir, u.User)
	return nil
}

// await reports whether a manager gets somewhere within stopPatience.
func await(isThere func() bool) bool {
	for end := time.Now().Add(stopPatience); time.Now().Before(end); time.Sleep(100 * time.Millisecond) {
		if isThere() {
			return true
		}
	}
	return false
}

func (s Service) notStopped(cause error) error {
	return errors.Join(fmt.Errorf("%s has not stopped after %v", s.name(), stopPatience), cause)
}

// makeFolder is os.MkdirAll, and reports whether dir is new.
func (u *setup) makeFolder(dir string) (bool, error) {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
		return false, err
	}
	if _, err := u.makeFolder(filepath.Dir(dir)); err != nil {
		return false, err
	}
	if err := os.Mkdir(dir, 0o755); err != nil {
		return false, err
	}
	u.onFailure(func() error {
		if dir == u.Dir {
			_ = os.RemoveAll(filepath.Join(dir, ".hhwdesk"))
		}
		isAbove := func(kept string) bool { return strings.HasPrefix(kept, dir) }
		if os.Remove(dir) != nil && !slices.ContainsFunc(u.kept, isAbove) { // Something has been put in it.
			u.kept = append(u.kept, dir)
		}
		return nil
	})
	return true, os.Chmod(dir, 0o755) // Whatever the umask.
}

// Uninstall stops and removes the service, if there is one. It leaves the
// folder, the account and the log.
func (s Service) Uninstall(report io.Writer) error {
	s, now, err := s.find()
	if err != nil {
		return err
	}
	if now == notInstalled {
		_, err := fmt.Fprintf(report, "No service is installed for %s.\n", s.Dir)
		return err
	}
	if err := checkPrivileges(); err != nil {
		return err
	}
	if err := s.manager().stop(); err != nil {
		return err
	}
	if err := s.manager().remove(); err != nil {
		return err
	}
	_, err = fmt.Fprintf(report, "Stopped and removed %s. The files in %s are untouched.\n", s.name(), s.Dir)
	return err
}
