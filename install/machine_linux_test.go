package install

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const serviceID, tradersID = 54321, 54322

// fakes stands in for the system's commands. It keeps its state in files of
// $ROOT: a service runs while "up" exists, and fails at its start if its
// definition has the word "doomed".
const fakes = `#!/bin/sh
cd "$ROOT"
call="${0##*/} $*"
echo "$call" >>calls
[ ! -e refuse ] || case $call in "$(cat refuse)"*) echo refused; exit 1; esac
case $call in
'systemctl start'* | 'launchctl bootstrap'*) grep -rqs doomed etc Library/LaunchDaemons || touch up ;;
'systemctl stop'* | 'launchctl bootout'*) rm -f up ;;
'systemctl show'*) [ -e up ] && echo ActiveState=active || echo ActiveState=activating ;;
'launchctl print'*) [ -e up ] && echo 'state = running' ;;
journalctl*) echo 'last words' ;;
useradd*) touch account ;;
'id '*' hhwdesk') [ -e account ] && echo 54321 ;;
'id '*' ann') echo 54323 ;;
'id '*' toor') echo 0 ;;
'id '*) exit 1 ;;
'getent group -- traders') echo traders:x:54322: ;;
esac
`

// A machine is a temporary root with fake commands, and a service to install in it.
type machine struct {
	Service
	t *testing.T
}

func newMachine(t *testing.T) *machine {
	if os.Geteuid() != 0 {
		t.Skip("only root can act as the service's account")
	}
	root := realPath(t.TempDir())
	m := &machine{Service{Dir: root + "/srv/desk", Program: "/bin/sh"}, t}
	m.test.root, m.test.hasty = root, true
	for _, dir := range []string{"..", ".", "bin", "run/systemd/system", "etc/systemd/system", "Library/LaunchDaemons"} {
		must(t, os.MkdirAll(m.path(dir), 0o755))
		must(t, os.Chmod(m.path(dir), 0o755))
	}
	must(t, os.WriteFile(m.path("fakes"), []byte(fakes), 0o755))
	for _, name := range []string{"systemctl", "journalctl", "launchctl", "useradd", "id", "getent"} {
		must(t, os.Symlink("../fakes", m.path("bin/"+name)))
	}
	t.Setenv("ROOT", root)
	t.Setenv("PATH", m.path("bin")+":"+os.Getenv("PATH"))
	t.Setenv("SUDO_USER", "ann")
	return m
}

func onEachManager(t *testing.T, test func(*testing.T, *machine)) {
	for _, name := range []string{"systemd", "launchd"} {
		t.Run(name, func(t *testing.T) {
			m := newMachine(t)
			m.test.launchd = name == "launchd"
			test(t, m)
		})
	}
}

func (m *machine) path(name string) string { return filepath.Join(m.test.root, name) }

func (m *machine) install() string {
	m.t.Helper()
	var report strings.Builder
	must(m.t, m.Install(m.t.Context(), &report))
	return report.String()
}

// refusal returns why Install fails.
func (m *machine) refusal() string {
	m.t.Helper()
	err := m.Install(m.t.Context(), new(strings.Builder))
	if err == nil {
		m.t.Fatal("the service was installed")
	}
	return err.Error()
}

func (m *machine) uninstall() string {
	m.t.Helper()
	var report strings.Builder
	must(m.t, m.Uninstall(&report))
	return report.String()
}

func (m *machine) wantState(want state) {
	m.t.Helper()
	var report strings.Builder
	isRunning, err := m.Status(&report)
	if err != nil || isRunning != (want == running) || !strings.Contains(report.String(), ": "+string(want)+"\n") {
		m.t.Errorf("status is %v, %v, %q, want %s", isRunning, err, report.String(), want)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}
