package install

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestInstallUpdateAndUninstall(t *testing.T) {
	onEachManager(t, func(t *testing.T, m *machine) {
		file := m.manager().definitionFile()
		m.wantState(notInstalled)
		wantIn(t, m.install(), "Wrote "+file, "Started "+m.name())
		m.wantState(running)
		printed, err := m.Definition()
		if err != nil || printed != read(t, file) {
			t.Errorf("Definition gives %v and\n%s\nbut the file holds\n%s", err, printed, read(t, file))
		}

		must(t, os.WriteFile(m.Dir+"/book.csv", []byte("trades"), 0o644))
		must(t, os.Remove(m.path("calls")))
		m.Flags = []string{"--settle=9s"}
		wantIn(t, m.install(), "Replaced "+file)
		wantIn(t, read(t, file), "--settle=9s")
		if m.test.launchd {
			wantIn(t, read(t, m.path("calls")), "bootout system/"+m.name(), "enable system/"+m.name(), "bootstrap system "+file)
		} else {
			wantIn(t, read(t, m.path("calls")), "stop "+m.name(), "enable "+m.name(), "start "+m.name())
		}

		must(t, os.Remove(m.path("up")))
		m.wantState(stopped)
		m.install()
		wantIn(t, m.uninstall(), "Stopped and removed")
		m.wantState(notInstalled)
		if _, err := os.Stat(m.path("up")); err == nil {
			t.Error("the service still runs")
		}
		wantIn(t, m.uninstall(), "No service is installed")
		wantIn(t, read(t, m.Dir+"/book.csv"), "trades")
	})
}

func TestAFailedUpdatePutsTheEarlierServiceBack(t *testing.T) {
	onEachManager(t, func(t *testing.T, m *machine) {
		m.install()
		earlier := read(t, m.manager().definitionFile())
		m.Flags = []string{"--doomed"}
		wantIn(t, m.refusal(), "stopped as soon as it started", "Nothing was changed")
		if now := read(t, m.manager().definitionFile()); now != earlier {
			t.Errorf("the definition is now\n%s", now)
		}
		m.wantState(running)
	})
}

func TestAFailedInstallLeavesOnlyTheAccount(t *testing.T) {
	for name, c := range map[string]struct{ refuse, flag, want string }{
		"enable": {"systemctl enable", "", "refused"},
		"start":  {"systemctl start", "", "last words"},
		"daemon": {"nothing", "--doomed", "last words"},
	} {
		t.Run(name, func(t *testing.T) {
			m := newMachine(t)
			m.Flags = []string{c.flag}
			must(t, os.WriteFile(m.path("refuse"), []byte(c.refuse), 0o644))
			wantIn(t, m.refusal(), c.want, "except that these were created: the account hhwdesk")
			m.wantState(notInstalled)
			if _, err := os.Stat(m.path("srv")); err == nil {
				t.Error("the new folder stays")
			}
		})
	}
}

func TestAnInterruptedInstallIsTakenBack(t *testing.T) {
	m := newMachine(t)
	m.install()
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	if err := m.Install(ctx, io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	m.wantState(running)
}

func TestAServiceThatWillNotStopIsNotRemoved(t *testing.T) {
	m := newMachine(t)
	m.install()
	must(t, os.WriteFile(m.path("refuse"), []byte("systemctl stop"), 0o644))
	if m.Uninstall(io.Discard) == nil {
		t.Error("no error")
	}
	m.wantState(running)
}

func wantOwners(t *testing.T, path string, uid, gid uint32, mode fs.FileMode) {
	t.Helper()
	info, err := os.Stat(path)
	must(t, err)
	if stat := info.Sys().(*syscall.Stat_t); stat.Uid != uid || stat.Gid != gid || info.Mode() != fs.ModeDir|mode {
		t.Errorf("%s is %d:%d %v, want %d:%d %v", path, stat.Uid, stat.Gid, info.Mode(), uid, gid, mode)
	}
}

func TestANewFolderIsSharedWithTheTraders(t *testing.T) {
	m := newMachine(t)
	m.Group = "traders"
	wantIn(t, m.install(), "Created the system account hhwdesk", "Created "+m.Dir+" for hhwdesk and the group traders")
	wantOwners(t, m.Dir, serviceID, tradersID, fs.ModeSetgid|0o770)
	wantIn(t, read(t, m.manager().definitionFile()), "\nUser=hhwdesk\n", "\nSupplementaryGroups=54322\n")
}

func TestAnExistingFolderIsOnlyChecked(t *testing.T) {
	m := newMachine(t)
	must(t, os.MkdirAll(m.Dir, 0o755))
	must(t, errors.Join(os.Chown(m.Dir, 7, tradersID), os.Chmod(m.Dir, 0o770)))
	wantIn(t, m.refusal(), "hhwdesk may not read and write "+m.Dir, "setfacl")
	wantOwners(t, m.Dir, 7, tradersID, 0o770)

	m.Group = "traders"
	m.install()
	wantOwners(t, m.Dir, 7, tradersID, 0o770)

	must(t, os.Mkdir(m.Dir+"/results", 0o755)) // As after a trial run by root.
	wantIn(t, m.refusal(), "may not read and write "+m.Dir+"/results")
}

func TestTheAdviceOnAccessWorks(t *testing.T) {
	if _, err := exec.LookPath("setfacl"); err != nil {
		t.Skip("setfacl is not installed")
	}
	m := newMachine(t)
	m.Dir, m.Reads = m.path(oddName), []string{m.path("it's.creds")}
	must(t, errors.Join(os.Mkdir(m.Dir, 0o700), os.WriteFile(m.Reads[0], nil, 0o600)))
	for range 2 { // The folder, and then the file.
		_, advice, _ := strings.Cut(m.refusal(), "\n  ")
		advice, _, _ = strings.Cut(advice, "\n")
		must(t, run("sh", "-c", strings.ReplaceAll(advice, "u:hhwdesk:", "u:54321:")))
	}
	m.install()
}

func TestRefusalsChangeNothing(t *testing.T) {
	for want, spoil := range map[string]func(*machine){
		"no such account":        func(m *machine) { m.User = "nobody-at-all" },
		"no such group":          func(m *machine) { m.Group = "nobody-at-all" },
		"does not run as root":   func(m *machine) { m.User = "toor" },
		"ann may not run":        func(m *machine) { m.Program = m.path("calls") },
		"gone.pem is missing":    func(m *machine) { m.Reads = []string{m.path("gone.pem")} },
		"built by `go run`":      func(m *machine) { m.Program = "/tmp/go-build1/b001/exe/hhwdesk" },
		"a folder is wanted":     func(m *machine) { m.Dir = m.path("fakes") },
		"systemd is not running": func(m *machine) { must(m.t, os.RemoveAll(m.path("run"))) },
	} {
		t.Run(want, func(t *testing.T) {
			m := newMachine(t)
			m.User = "ann"
			spoil(m)
			wantIn(t, m.refusal(), want)
			units, _ := filepath.Glob(m.path("etc/systemd/system/*"))
			if _, err := os.Stat(m.path("srv")); err == nil || len(units) > 0 {
				t.Errorf("the folder or %v stays", units)
			}
		})
	}
}

func TestOnlyStatusWorksWithoutRoot(t *testing.T) {
	m := newMachine(t)
	m.install()
	must(t, os.Chmod(m.path("calls"), 0o666))
	must(t, syscall.Seteuid(serviceID))
	defer func() { must(t, syscall.Seteuid(0)) }()
	wantIn(t, m.refusal(), "sudo")
	if err := m.Uninstall(io.Discard); err == nil || !strings.Contains(err.Error(), "sudo") {
		t.Errorf("Uninstall gives %v", err)
	}
	m.wantState(running)
}

func TestAFolderHasOneServiceHoweverItIsNamed(t *testing.T) {
	m := newMachine(t)
	m.install()
	must(t, os.Symlink("srv", m.path("link")))
	must(t, os.Remove(m.Dir))
	t.Chdir(m.test.root)
	for dir, want := range map[string]state{"srv/desk/": running, "link/desk": running, "other/desk": notInstalled} {
		m.Dir = dir
		m.wantState(want)
	}
}

// Later versions find a service by its name. The digits start the path's SHA-256.
func TestNamesStayAsTheyAre(t *testing.T) {
	for dir, want := range map[string]string{"/srv/desk": "hhwdesk-desk-1f614f60", "/srv/FX & rates": "hhwdesk-fx-rates-4ef41c02", "/日本": "hhwdesk-ff892135"} {
		if got := (Service{Dir: dir}).name(); got != want {
			t.Errorf("%s: got %s, want %s", dir, got, want)
		}
	}
}
