package install

import (
	"fmt"
	"io"
	"os"
	"strings"
)

// A state is what the service manager says of a service.
type state string

const (
	notInstalled state = "not installed"
	stopped      state = "installed, not running" // Also while it waits to be restarted.
	running      state = "installed, running"
)

// Status reports the service's state, and returns whether it runs. It needs no privileges.
func (s Service) Status(report io.Writer) (bool, error) {
	s, now, err := s.find()
	if err != nil {
		return false, err
	}
	text := fmt.Sprintf("%s: %s\nFolder: %s\n", s.name(), now, s.Dir)
	if now != notInstalled {
		text += "Log: " + s.manager().logHint() + "\n"
	}
	_, err = io.WriteString(report, text)
	return now == running, err
}

func (s Service) find() (Service, state, error) {
	s, err := s.located()
	if err == nil {
		err = s.manager().present()
	}
	if err != nil {
		return s, notInstalled, err
	}
	now, err := s.state()
	return s, now, err
}

func lastLines(path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		return err.Error()
	}
	lines := strings.Split(strings.TrimSpace(string(data)), "\n")
	return strings.Join(lines[max(0, len(lines)-3):], "\n")
}
