//go:build !windows

package install

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
)

type systemd struct{ Service }

func (s systemd) present() error {
	if _, err := os.Stat(s.test.root + "/run/systemd/system"); err != nil {
		return errors.New("there is no service manager: systemd is not running on this machine. " +
			"Have your own supervisor run `hhwdesk watch`, or see the unit with `hhwdesk service install --print`")
	}
	return nil
}

func (s systemd) unit() string           { return s.name() + ".service" }
func (s systemd) definitionFile() string { return s.test.root + "/etc/systemd/system/" + s.unit() }
func (systemd) defaultUser() string      { return defaultAccount }
func (s systemd) start() error           { return run("systemctl", "start", s.unit()) }
func (s systemd) stop() error            { return run("systemctl", "stop", s.unit()) }
func (systemd) logFile() string          { return "" }
func (s systemd) logHint() string        { return "journalctl -u " + s.name() }

func (s systemd) enable() error { return run("systemctl", "enable", s.unit()) } // It reloads too.

func (s systemd) remove() error {
	_ = run("systemctl", "reset-failed", s.unit()) // It objects to a unit that has not failed.
	return errors.Join(run("systemctl", "disable", s.unit()), os.Remove(s.definitionFile()), run("systemctl", "daemon-reload"))
}

func (s systemd) isRunning() (bool, error) {
	out, err := output("systemctl", "show", "--property=ActiveState", s.unit())
	return slices.Contains(strings.Fields(out), "ActiveState=active"), err
}

func (s systemd) logTail(since time.Time) string {
	out, err := output("journalctl", "--unit", s.unit(), "--since", fmt.Sprint("@", since.Unix()), "--lines=6", "--output=cat")
	if err != nil {
		return err.Error()
	}
	return out
}

// hiddenFolders are emptied for the service by ProtectHome and PrivateTmp. What
// it needs from them is mounted back, whatever the modes of the folders above.
func hiddenFolders() []string { return []string{"/home", "/root", "/run/user", "/tmp", "/var/tmp"} }

func isHidden(path string) bool {
	return slices.ContainsFunc(hiddenFolders(), func(dir string) bool { return strings.HasPrefix(path, dir+"/") })
}

// fitsUnit refuses what no escaping can put in a unit.
func (s systemd) fitsUnit() error {
	if s.Dir == "/" || slices.Contains(hiddenFolders(), s.Dir) {
		return fmt.Errorf("a service cannot be confined to %s: choose a folder inside it", s.Dir)
	}
	if strings.ContainsAny(s.Program, `"'\`) {
		return fmt.Errorf("systemd runs no program with a quote or a backslash in its path: move %s", s.Program)
	}
	if strings.ContainsAny(s.User, `"'\ %`) {
		return errors.New("--user: give the number of an account whose name has a space, a quote, a backslash or %")
	}
	return nil
}

const confinement = `ProtectSystem=strict
ProtectHome=tmpfs
PrivateTmp=yes
PrivateDevices=yes
InaccessiblePaths=-/dev/shm -/dev/pts
PrivateIPC=yes
ProtectClock=yes
ProtectControlGroups=yes
ProtectHostname=yes
ProtectKernelLogs=yes
ProtectKernelModules=yes
ProtectKernelTunables=yes
ProtectProc=invisible
NoNewPrivileges=yes
LockPersonality=yes
MemoryDenyWriteExecute=yes
RestrictNamespaces=yes
RestrictRealtime=yes
RestrictSUIDSGID=yes
SystemCallArchitectures=native
SystemCallErrorNumber=EPERM
SystemCallFilter=@system-service
SystemCallFilter=~@privileged @resources
# Results take their input's group.
SystemCallFilter=@chown`

func (s systemd) definition() (string, error) {
	if err := s.fitsUnit(); err != nil {
		return "", err
	}
	var b strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	line("# Written by `hhwdesk service install`, which replaces it. Add to it with `systemctl edit`.")
	line("[Unit]\nDescription=hhwdesk (%s)", strings.ReplaceAll(s.Dir, "%", "%%"))
	line("RequiresMountsFor=%s %s", quoted(s.Dir), quoted(s.Program))
	line("After=nss-user-lookup.target")
	if s.Network {
		line("Wants=network-online.target\nAfter=network-online.target")
	}
	line("StartLimitIntervalSec=0")

	command := quoted(s.Program)
	for _, arg := range s.arguments() {
		command += " " + quoted(strings.ReplaceAll(arg, "$", "$$"))
	}
	line("\n[Service]\nType=exec\nExecStart=%s", command)
	line("Restart=on-failure\nRestartSec=%.0f", restartDelay.Seconds())
	line("# The daemon outlives a child that exhausts memory.\nOOMPolicy=continue")
	line("SyslogIdentifier=%s\nUser=%s", s.name(), s.User)
	if s.Group != "" {
		line("SupplementaryGroups=%s", groupNumber(s.Group))
	}
	line("UMask=0002\n")
	s.allowances(line)
	line("%s\n\n[Install]\nWantedBy=multi-user.target", confinement)
	return b.String(), nil
}

// allowances are the part of the confinement that depends on the options.
func (s systemd) allowances(line func(format string, args ...any)) {
	line("ReadWritePaths=%s", quoted(s.Dir))
	if isHidden(s.Dir) {
		line("BindPaths=%s", quoted(s.Dir))
	}
	for _, file := range append([]string{s.Program}, s.Reads...) {
		if isHidden(file) && !strings.HasPrefix(file, s.Dir+"/") {
			line("BindReadOnlyPaths=%s", quoted(file))
		}
	}
	if s.Network {
		line("RestrictAddressFamilies=AF_UNIX AF_INET AF_INET6")
	} else {
		line("RestrictAddressFamilies=AF_UNIX\nPrivateNetwork=yes\nIPAddressDeny=any")
	}
	var capabilities []string
	if s.InPlace { // To give the new workbook the old one's owner, and then its mode.
		capabilities = append(capabilities, "CAP_CHOWN", "CAP_FOWNER")
	}
	if s.LowPort {
		capabilities = append(capabilities, "CAP_NET_BIND_SERVICE")
	}
	line("CapabilityBoundingSet=%s\nAmbientCapabilities=%[1]s", strings.Join(capabilities, " "))
}

// quoted makes one word of text, in a command line or a list of paths.
func quoted(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "%", "%%").Replace(text) + `"`
}
