package install

import (
	"fmt"
	"io"
	"os"
	"strings"
)

// A State is what the service manager says of a service.
type State int

// A service that has failed, and waits to be restarted, is Stopped.
const (
	NotInstalled State = iota
	Stopped
	Running
)

// Status returns the service's state and reports it. It needs no privileges.
func (s Service) Status(report io.Writer) (State, error) {
	s, state, err := s.find()
	if err != nil {
		return state, err
	}
	if state == NotInstalled {
		_, err = fmt.Fprintf(report, "%s: not installed\nFolder: %s\n", s.name(), s.Dir)
		return state, err
	}
	words := "installed, running"
	if state == Stopped {
		words = "installed, not running"
	}
	_, err = fmt.Fprintf(report, "%s: %s\nFolder: %s\nLog: %s\n", s.name(), words, s.Dir, s.logHint())
	return state, err
}

func (s Service) find() (Service, State, error) {
	s, err := s.located()
	if err == nil {
		err = checkManager()
	}
	if err != nil {
		return s, NotInstalled, err
	}
	state, err := s.state()
	return s, state, err
}

func lastLines(path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		return err.Error()
	}
	lines := strings.Split(strings.TrimSpace(string(data)), "\n")
	return strings.Join(lines[max(0, len(lines)-3):], "\n")
}
