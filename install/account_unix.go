//go:build !windows

package install

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

const defaultAccount = "hhwdesk"

var errRoot = errors.New("the service does not run as root: name another account with --user")

// An account is the service's user. Groups ends with the traders' group, if any.
type account syscall.Credential

// prepare provides the account, the folder and the files that the service needs.
func (u *setup) prepare() error {
	a, err := u.account()
	if err != nil {
		return err
	}
	if err := u.provideFolder(a); err != nil {
		return err
	}
	if !a.may("x", u.Program) {
		return fmt.Errorf("%s may not run %s: copy it to /usr/local/bin, and install from there", u.User, u.Program)
	}
	for _, file := range u.Reads {
		if !a.may("r", file) {
			return fmt.Errorf("%s is missing, or %s may not read it. To allow that, run\n  %s", file, u.User, u.grant(file, false))
		}
	}
	return u.provideLog(a)
}

// provideLog makes a private folder for the log, if the manager keeps none.
func (u *setup) provideLog(a account) error {
	log := u.manager().logFile()
	if log == "" || a.may("w", log) {
		return nil
	}
	dir := filepath.Dir(log)
	if _, err := u.makeFolder(dir); err != nil {
		return err
	}
	_ = os.Remove(log) // It is an earlier account's.
	return errors.Join(os.Lchown(dir, int(a.Uid), -1), os.Chmod(dir, 0o700))
}

func (u *setup) account() (account, error) {
	a, err := lookUp(u.User)
	if err != nil && u.User == defaultAccount && !onMac {
		if err := run("useradd", "--system", "--user-group", "--home-dir", "/nonexistent", "--shell", "/usr/sbin/nologin", u.User); err != nil {
			return a, fmt.Errorf("cannot create the account %s, so name another with --user: %w", u.User, err)
		}
		u.did("Created the system account %s.", u.User)
		u.kept = append(u.kept, "the account "+u.User) // The advice that follows a failure needs it.
		a, err = lookUp(u.User)
	}
	if err != nil {
		return a, fmt.Errorf("--user %s: there is no such account", u.User)
	}
	if a.Uid == 0 {
		return a, errRoot
	}
	if u.Group != "" {
		id, err := strconv.ParseUint(groupNumber(u.Group), 10, 32)
		if err != nil {
			return a, fmt.Errorf("--group %s: there is no such group", u.Group)
		}
		a.Groups = append(a.Groups, uint32(id))
	}
	return a, nil
}

// lookUp asks id, since without cgo Go sees no account of LDAP or Active Directory.
func lookUp(name string) (account, error) {
	var ids []uint32
	for _, which := range []string{"-u", "-g", "-G"} {
		out, err := output("id", which, "--", name)
		if err != nil {
			return account{}, err
		}
		for field := range strings.FieldsSeq(out) {
			id, err := strconv.ParseUint(field, 10, 32)
			if err != nil {
				return account{}, err
			}
			ids = append(ids, uint32(id))
		}
	}
	if len(ids) < 2 {
		return account{}, fmt.Errorf("id prints no numbers for %s", name)
	}
	return account{Uid: ids[0], Gid: ids[1], Groups: ids[2:]}, nil
}

// groupNumber returns the group's number or, if it is unknown, its name.
func groupNumber(name string) string {
	if onMac {
		out, _ := output("dscacheutil", "-q", "group", "-a", "name", name)
		_, rest, _ := strings.Cut(out, "gid: ")
		id, _, _ := strings.Cut(rest, "\n")
		return cmp.Or(id, name)
	}
	out, _ := output("getent", "group", "--", name)
	if fields := strings.Split(out, ":"); len(fields) == 4 {
		return fields[2]
	}
	return name
}

// may asks the kernel whether the account has all the rights, of "rwx", to path.
func (a account) may(rights, path string) bool {
	probe := exec.Command("/bin/sh", "-c", `for right; do test "-$right" "$0" || exit; done`)
	if !onMac && isHidden(path) { // The service skips the folders above it, and so does a descriptor.
		file, err := os.Open(path)
		if err != nil {
			return false
		}
		defer func() { _ = file.Close() }()
		probe.ExtraFiles, path = []*os.File{file}, "/proc/self/fd/3"
	}
	if onMac { // It takes no more, and the traders' group is last.
		a.Groups = a.Groups[max(0, len(a.Groups)-16):]
	}
	probe.Args = append(append(probe.Args, path), strings.Split(rights, "")...)
	probe.Dir, probe.SysProcAttr = "/", &syscall.SysProcAttr{Credential: (*syscall.Credential)(&a)}
	return probe.Run() == nil
}

// provideFolder shares a new folder between the service and the traders. It only
// checks a folder that exists.
func (u *setup) provideFolder(a account) error {
	isNew, err := u.makeFolder(u.Dir)
	if err != nil {
		return err
	}
	if isNew {
		if err := u.shareFolder(a); err != nil {
			return err
		}
	}
	if above := filepath.Dir(u.Dir); (onMac || !isHidden(u.Dir)) && !a.may("x", above) {
		return fmt.Errorf("%s may not enter %s, or a folder above it: allow that, or choose another folder, --user or --group", u.User, above)
	}
	for _, name := range []string{"", "results", ".hhwdesk"} {
		dir := filepath.Join(u.Dir, name)
		if _, err := os.Stat(dir); err == nil && !a.may("rwx", dir) {
			return fmt.Errorf("%s may not read and write %s. Install with a --user or --group that may, or allow it with\n  %s",
				u.User, dir, u.grant(u.Dir, true))
		}
	}
	return nil
}

func (u *setup) shareFolder(a account) error {
	group, name := a.Gid, "the group of "+u.User
	if u.Group != "" {
		group, name = a.Groups[len(a.Groups)-1], "the group "+u.Group
	}
	if err := errors.Join(os.Lchown(u.Dir, int(a.Uid), int(group)), os.Chmod(u.Dir, fs.ModeSetgid|0o770)); err != nil {
		return err
	}
	u.did("Created %s for %s and %s.", u.Dir, u.User, name)
	if u.Group == "" && u.User == defaultAccount {
		u.did("To let a trader in: usermod -aG %s NAME (it counts from their next login).", defaultAccount)
	}
	if !onMac { // Where there are no access lists, the traders' umask decides.
		_ = unix.Setxattr(u.Dir, "system.posix_acl_default", inheritedAccess(a.Uid), 0)
	}
	return nil
}

// inheritedAccess is the default access list u::rwx,u:UID:rwx,g::rwx,m::rwx,o::-.
// With it the service can write results in a subfolder that a trader makes.
func inheritedAccess(uid uint32) []byte {
	const version, owner, user, group, mask, others, rwx, nobody = 2, 0x01, 0x02, 0x04, 0x10, 0x20, 7 << 16, 1<<32 - 1
	list, _ := binary.Append(nil, binary.LittleEndian, []uint32{
		version, owner | rwx, nobody, user | rwx, uid, group | rwx, nobody, mask | rwx, nobody, others, nobody,
	})
	return list
}

// grant returns the command that lets the service read a file, or use a folder.
func (u *setup) grant(path string, isFolder bool) string {
	path = "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	switch {
	case onMac && isFolder:
		return fmt.Sprintf("chmod -R +a '%s allow read,write,execute,append,delete,delete_child,file_inherit,directory_inherit' %s", u.User, path)
	case onMac:
		return fmt.Sprintf("chmod +a '%s allow read' %s", u.User, path)
	case isFolder:
		return fmt.Sprintf("setfacl -R -m u:%s:rwX,d:u:%[1]s:rwX %s", u.User, path)
	}
	return fmt.Sprintf("setfacl -m u:%s:r %s", u.User, path)
}
