//go:build !windows

package install

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"
)

const onMac = runtime.GOOS == "darwin"

// A manager is systemd or launchd, as it bears on one service.
type manager interface {
	present() error
	defaultUser() string
	definition() (string, error)
	definitionFile() string
	enable() error // It follows each writing of the file.
	remove() error
	start() error
	stop() error
	isRunning() (bool, error)
	logFile() string // Empty if the manager keeps the log.
	logHint() string
	logTail(since time.Time) string
}

func (s Service) manager() manager {
	if onMac || s.test.launchd {
		return launchd{s}
	}
	return systemd{s}
}

// Serve runs work. Only on Windows does a service have to talk to its manager.
func Serve(work func(context.Context) int) int { return work(context.Background()) }

func checkPrivileges() error {
	if os.Geteuid() != 0 {
		return errors.New("only root can install or remove a service: run this again with sudo")
	}
	return nil
}

func (s Service) checkAccount() error {
	if s.User == "" || s.User == "root" || s.User == "0" {
		return errRoot
	}
	return nil
}

func (s Service) state() (state, error) {
	if _, err := os.Stat(s.manager().definitionFile()); errors.Is(err, fs.ErrNotExist) {
		return notInstalled, nil
	}
	if isRunning, err := s.manager().isRunning(); !isRunning {
		return stopped, err
	}
	return running, nil
}

func (u *setup) register() error {
	path := u.manager().definitionFile()
	earlier, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		u.did("Wrote %s.", path)
		u.onFailure(func() error {
			if _, err := os.Stat(path); err != nil {
				return nil
			}
			return u.manager().remove()
		})
	case err != nil:
		return err
	default:
		u.did("Replaced %s.", path)
		u.onFailure(func() error { return u.define(string(earlier)) })
	}
	definition, err := u.manager().definition()
	if err != nil {
		return err
	}
	return u.define(definition)
}

func (s Service) define(definition string) error {
	path := s.manager().definitionFile()
	draft := path + ".new"
	err := errors.Join(os.WriteFile(draft, []byte(definition), 0o644), os.Chmod(draft, 0o644)) // Whatever the umask.
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
		return err
	}
	return s.manager().enable()
}

func output(program string, args ...string) (string, error) {
	out, err := exec.Command(program, args...).CombinedOutput()
	text := strings.TrimSpace(string(out))
	if err != nil {
		err = fmt.Errorf("%s %s: %w: %s", program, strings.Join(args, " "), err, text)
	}
	return text, err
}

func run(program string, args ...string) error {
	_, err := output(program, args...)
	return err
}
