//go:build !windows

package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"github.com/kardianos/service"
)

const onMac = runtime.GOOS == "darwin"

// Serve runs work. Only on Windows does a service have to talk to its manager.
func Serve(work func(context.Context) int) int { return work(context.Background()) }

func checkManager() error {
	if !onMac && service.Platform() != "linux-systemd" {
		return errors.New("there is no service manager: systemd is not running on this machine. " +
			"Have your own supervisor run `hhwdesk watch`, or see the unit with `hhwdesk service install --print`")
	}
	return nil
}

func checkPrivileges() error {
	if os.Geteuid() != 0 {
		return errors.New("only root can install or remove a service: run this again with sudo")
	}
	return nil
}

func (s Service) forThisSystem() (Service, error) {
	if onMac {
		s.User = cmp.Or(s.User, os.Getenv("SUDO_USER"), os.Getenv("USER"))
	} else {
		s.User = cmp.Or(s.User, defaultAccount)
	}
	if s.User == "" || s.User == "root" || s.User == "0" {
		return s, errRoot
	}
	if onMac {
		return s, nil
	}
	return s, s.fitsUnit()
}

func (s Service) definition() string {
	if onMac {
		return s.plist()
	}
	return s.unit()
}

func (s Service) definitionFile() string {
	if onMac {
		return "/Library/LaunchDaemons/" + s.name() + ".plist"
	}
	return "/etc/systemd/system/" + s.name() + ".service"
}

func (s Service) secretsFile() string { return "/etc/hhwdesk/" + s.name() + ".toml" }

func (s Service) logFile() string {
	if onMac {
		return "/Library/Logs/" + s.name() + "/hhwdesk.log"
	}
	return ""
}

func (s Service) logHint() string { return cmp.Or(s.logFile(), "journalctl -u "+s.name()) }

func (s Service) logTail(since time.Time) string {
	if onMac {
		return lastLines(s.logFile())
	}
	out, err := output("journalctl", "--unit", s.name(), "--since", fmt.Sprint("@", since.Unix()), "--lines=6", "--output=cat")
	if err != nil {
		return err.Error()
	}
	return out
}

func (s Service) control() service.Service { return s.controlOf("") }

// controlOf hands the library a finished definition, since its own templates
// neither confine a service nor escape every path.
func (s Service) controlOf(definition string) service.Service {
	control, _ := service.New(nil, &service.Config{ // It fails only without a name or a manager.
		Name: s.name(), Description: definition, Arguments: []string{definition},
		Option: service.KeyValue{"SystemdScript": "{{Description}}", "LaunchdConfig": "{{range Arguments}}{{.}}{{end}}"},
	})
	return control
}

// state does not ask the library, which takes a unit that keeps failing for a
// running one, and sees launchd's jobs only as root.
func (s Service) state() (State, error) {
	if _, err := os.Stat(s.definitionFile()); errors.Is(err, fs.ErrNotExist) {
		return NotInstalled, nil
	}
	if onMac {
		if out, _ := output("launchctl", "print", "system/"+s.name()); strings.Contains(out, "state = running") {
			return Running, nil
		}
		return Stopped, nil
	}
	out, err := output("systemctl", "is-active", s.name()+".service")
	switch out {
	case "active":
		return Running, nil
	case "inactive", "failed", "activating", "deactivating":
		return Stopped, nil
	}
	return Stopped, err
}

func (s Service) stop() error {
	err := s.control().Stop()
	if state, _ := s.state(); state != Running {
		return nil // A manager may object to stopping what it has not loaded.
	}
	return err
}

func (u *setup) register() error {
	path := u.definitionFile()
	earlier, err := os.ReadFile(path)
	isNew := errors.Is(err, fs.ErrNotExist)
	if err != nil && !isNew {
		return err
	}
	write := func(definition string) error {
		_ = os.Remove(path) // The library replaces nothing, and says so if it is still there.
		if err := u.controlOf(definition).Install(); err != nil {
			return fmt.Errorf("cannot install %s: %w", path, err)
		}
		return os.Chmod(path, 0o644)
	}
	if isNew {
		u.did("Wrote %s.", path)
		u.onFailure(func() error {
			if u.control().Uninstall() == nil {
				return nil
			}
			return os.RemoveAll(path) // The manager never took it.
		})
	} else {
		u.did("Replaced %s.", path)
		u.onFailure(func() error { return write(string(earlier)) })
	}
	return write(u.definition())
}

func output(program string, args ...string) (string, error) {
	out, err := exec.Command(program, args...).CombinedOutput()
	text := strings.TrimSpace(string(out))
	if err != nil {
		err = fmt.Errorf("%s: %w: %s", program, err, text)
	}
	return text, err
}
