package install

import (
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
	provingTime = 2 * time.Second

	earlierSuffix = ".old"
)

// A setup is an installation under way, which is finished or taken back whole.
type setup struct {
	Service
	done []string
	undo []func() error
}

func (u *setup) did(format string, args ...any) {
	u.done = append(u.done, fmt.Sprintf(format, args...))
}

func (u *setup) onFailure(undo func() error) { u.undo = append(u.undo, undo) }

func (u *setup) perform(ctx context.Context, steps ...func() error) error {
	for _, step := range steps {
		if err := errors.Join(step(), ctx.Err()); err != nil {
			var left error
			for _, undo := range slices.Backward(u.undo) {
				left = errors.Join(left, undo())
			}
			if left != nil {
				return fmt.Errorf("%w\nNot all could be taken back: %w", err, left)
			}
			return fmt.Errorf("%w\nNothing was changed", err)
		}
	}
	return nil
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
	if err := s.mayManage(); err != nil {
		return err
	}
	u := &setup{Service: s}
	if err := u.perform(ctx, u.stopEarlier, u.prepare, u.register, u.start); err != nil {
		return err
	}
	_ = os.Remove(s.secretsFile() + earlierSuffix)
	_, err = fmt.Fprintf(report, "%s\nLog: %s\n", strings.Join(u.done, "\n"), s.logHint())
	return err
}

func (s Service) mayManage() error {
	if err := checkManager(); err != nil {
		return err
	}
	return checkPrivileges()
}

// stopEarlier comes first, so that it is undone last, when all else is back.
func (u *setup) stopEarlier() error {
	state, err := u.state()
	if err != nil || state == NotInstalled {
		return err
	}
	if state == Running {
		u.onFailure(u.control().Start)
	}
	return u.stop()
}

func (u *setup) start() error {
	u.onFailure(u.stop)
	began := time.Now()
	if err := u.control().Start(); err != nil {
		return fmt.Errorf("the service did not start: %w. Check that %s may run %s", err, u.User, u.Program)
	}
	time.Sleep(provingTime)
	if state, err := u.state(); err != nil || state != Running {
		return errors.Join(fmt.Errorf("the service stopped as soon as it started. Its log ends:\n%s", u.logTail(began)), err)
	}
	u.did("Started %s, which watches %s as %s, starts at boot and restarts on failure.", u.name(), u.Dir, u.User)
	return nil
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
		_ = os.Remove(dir) // It stays if anything has been put in it.
		return nil
	})
	return true, os.Chmod(dir, 0o755) // Whatever the umask.
}

// storeSecrets writes the private config file, or removes one that is not needed.
// It calls protect on the file while that is empty.
func (u *setup) storeSecrets(protect func(path string) error) error {
	path := u.secretsFile()
	if _, err := os.Lstat(path); err == nil {
		if err := os.Rename(path, path+earlierSuffix); err != nil {
			return err
		}
		u.onFailure(func() error { return os.Rename(path+earlierSuffix, path) })
	}
	if len(u.Secrets) == 0 {
		return nil
	}
	if _, err := u.makeFolder(filepath.Dir(path)); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	u.onFailure(func() error { return os.Remove(path) })
	if err = protect(path); err == nil {
		_, err = file.Write(u.Secrets)
	}
	u.did("Wrote the options that hold secrets to %s, for the service alone to read.", path)
	return errors.Join(err, file.Close())
}

// Uninstall stops and removes the service, if there is one. It leaves the
// folder, the account and the log.
func (s Service) Uninstall(report io.Writer) error {
	s, state, err := s.find()
	if err != nil {
		return err
	}
	if state == NotInstalled {
		_, err := fmt.Fprintf(report, "No service is installed for %s.\n", s.Dir)
		return err
	}
	if err := checkPrivileges(); err != nil {
		return err
	}
	if err := s.stop(); err != nil {
		return err
	}
	if err := s.control().Uninstall(); err != nil {
		return err
	}
	if err := os.Remove(s.secretsFile()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	_, err = fmt.Fprintf(report, "Stopped and removed %s. The files in %s are untouched.\n", s.name(), s.Dir)
	return err
}
