// Package install sets up `hhwdesk watch` as a service of systemd, Windows or launchd.
package install

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const logFlag = "--log-file="

// A Service is the daemon of one folder, which alone identifies it.
type Service struct {
	Dir     string
	Program string   // The absolute path of hhwdesk.
	Flags   []string // For watch. Anybody on the machine can read them.
	User    string   // Empty for the system's default.
	Group   string   // The traders' group, if any.

	// What the options need of a confined service.
	Reads   []string // Files outside Dir, as absolute paths.
	Network bool
	LowPort bool // It listens below port 1024.
	InPlace bool // It replaces files that others own.

	test struct {
		root    string // Stands for / in the manager's own paths.
		launchd bool
		hasty   bool // The manager is a fake, so there is nothing to wait for.
	}
}

// Definition returns what Install would hand to the service manager. It needs
// neither privileges nor a service manager, and changes nothing.
func (s Service) Definition() (string, error) {
	s, err := s.checked()
	if err != nil {
		return "", err
	}
	return s.manager().definition()
}

// checked returns s with its defaults and its folder's real path.
func (s Service) checked() (Service, error) {
	s, err := s.located()
	if err != nil {
		return s, err
	}
	for _, text := range slices.Concat([]string{s.Dir, s.Program, s.User, s.Group}, s.Flags, s.Reads) {
		if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
			return s, fmt.Errorf("%q: a service cannot be given control characters, or text that is not UTF-8", text)
		}
	}
	if info, err := os.Stat(s.Dir); err == nil && !info.IsDir() {
		return s, fmt.Errorf("%s is a file, and a folder is wanted", s.Dir)
	}
	s.User = cmp.Or(s.User, s.manager().defaultUser())
	return s, s.checkAccount()
}

func (s Service) located() (Service, error) {
	if s.Dir == "" {
		return s, errors.New("the folder's name is empty")
	}
	dir, err := filepath.Abs(s.Dir)
	s.Dir = realPath(dir)
	return s, err
}

// realPath follows links as far as the path exists, so that a folder has one
// name before it is created and after it is deleted.
func realPath(path string) string {
	if real, err := filepath.EvalSymlinks(path); err == nil {
		return real
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(realPath(parent), filepath.Base(path))
	}
	return path
}

// name is how later versions find the service, so it can never change.
func (s Service) name() string {
	dir := s.Dir
	if runtime.GOOS != "linux" {
		dir = strings.ToLower(dir)
	}
	words := strings.FieldsFunc(strings.ToLower(filepath.Base(dir)), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9')
	})
	label := strings.Join(append([]string{"hhwdesk"}, words...), "-")
	return fmt.Sprintf("%s-%.4x", strings.TrimSuffix(label[:min(len(label), 40)], "-"), sha256.Sum256([]byte(dir)))
}

// arguments follow the program on the service's command line.
func (s Service) arguments() []string {
	args := append([]string{"watch"}, s.Flags...)
	if log := s.manager().logFile(); log != "" {
		args = append(args, logFlag+log)
	}
	return append(args, s.Dir)
}

// isTemporary recognises what `go run` builds, in a work folder or in Go's cache.
func isTemporary(program string) bool {
	dir := filepath.Dir(program)
	return strings.Contains(filepath.ToSlash(dir), "/go-build") && filepath.Base(dir) == "exe" ||
		len(filepath.Base(dir)) == 2*sha256.Size+len("-d") && strings.HasSuffix(dir, "-d")
}
