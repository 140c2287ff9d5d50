package install

import (
	"crypto/sha1"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strings"
	"unicode/utf16"

	"golang.org/x/sys/windows"
)

// virtualAccount comes and goes with the service, and has no password or privileges.
func (s Service) virtualAccount() string { return `NT SERVICE\` + s.name() }

func (s Service) sid() (*windows.SID, error) {
	switch {
	case strings.EqualFold(s.User, "LocalSystem"):
		return windows.CreateWellKnownSid(windows.WinLocalSystemSid)
	case s.User != s.virtualAccount():
		sid, _, _, err := windows.LookupSID("", s.User)
		return sid, err
	}
	// Windows derives it from the service's name, so it is known in advance.
	name, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune(strings.ToUpper(s.name()))))
	sum, text := sha1.Sum(name), "S-1-5-80"
	for i := 0; i < len(sum); i += 4 {
		text += fmt.Sprint("-", binary.LittleEndian.Uint32(sum[i:]))
	}
	return windows.StringToSid(text)
}

// prepare provides the folder, and a private one for the log.
func (u *setup) prepare() error {
	sid, err := u.sid()
	if err != nil {
		return fmt.Errorf("--user %s: %w", u.User, err)
	}
	if isNew, err := u.makeFolder(u.Dir); err != nil {
		return err
	} else if isNew {
		u.did("Created %s, with the access list of the folder above it.", u.Dir)
	}
	logs := filepath.Dir(u.manager().logFile())
	if _, err := u.makeFolder(logs); err != nil {
		return err
	}
	// Any user may have made this folder first, so its owner is set too.
	private, err := windows.SecurityDescriptorFromString("O:BAD:P(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)(A;OICI;FA;;;" + sid.String() + ")")
	if err != nil {
		return err
	}
	owner, _, _ := private.Owner()
	list, _, _ := private.DACL()
	const parts = windows.OWNER_SECURITY_INFORMATION | windows.DACL_SECURITY_INFORMATION | windows.PROTECTED_DACL_SECURITY_INFORMATION
	if earlier, err := accessList(logs); err == nil { // An earlier service may have had another account.
		u.onFailure(func() error { return setAccessList(logs, earlier, windows.PROTECTED_DACL_SECURITY_INFORMATION) })
	}
	if err := windows.SetNamedSecurityInfo(logs, windows.SE_FILE_OBJECT, parts, owner, nil, list, nil); err != nil {
		return fmt.Errorf("cannot protect %s: %w", logs, err)
	}
	return nil
}

// provideAccess lets the account modify the folder, and read the files that its options name.
func (u *setup) provideAccess() error {
	for _, file := range u.Reads {
		if err := u.grant(file, "read", windows.FILE_GENERIC_READ, windows.NO_INHERITANCE); err != nil {
			return err
		}
	}
	const modify = windows.FILE_GENERIC_READ | windows.FILE_GENERIC_WRITE | windows.FILE_GENERIC_EXECUTE | windows.DELETE
	return u.grant(u.Dir, "modify", modify, windows.SUB_CONTAINERS_AND_OBJECTS_INHERIT)
}

// grant adds the account to the access list of path, and says so.
func (u *setup) grant(path, right string, mask windows.ACCESS_MASK, inheritance uint32) error {
	if strings.HasPrefix(path, `\\`) {
		u.did("%s is on a share, whose access list is unchanged: it must let %s %s it. A local account is known there as this computer.", path, u.User, right)
		return nil
	}
	sid, err := u.sid()
	if err != nil {
		return err
	}
	earlier, err := accessList(path)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	} else if earlier == nil { // With no list, everybody has access.
		return nil
	}
	list, err := windows.ACLFromEntries([]windows.EXPLICIT_ACCESS{{
		AccessPermissions: mask, AccessMode: windows.GRANT_ACCESS, Inheritance: inheritance,
		Trustee: windows.TRUSTEE{TrusteeForm: windows.TRUSTEE_IS_SID, TrusteeValue: windows.TrusteeValueFromSID(sid)},
	}}, earlier)
	if err == nil {
		u.onFailure(func() error { return setAccessList(path, earlier, 0) })
		err = setAccessList(path, list, 0)
	}
	if err != nil {
		return fmt.Errorf("cannot give %s access to %s: %w", u.User, path, err)
	}
	u.did("Added %s to the access list of %s, with the right to %s.", u.User, path, right)
	return nil
}

func accessList(path string) (*windows.ACL, error) {
	descriptor, err := windows.GetNamedSecurityInfo(path, windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION)
	if err != nil {
		return nil, err
	}
	list, _, err := descriptor.DACL()
	return list, err
}

func setAccessList(path string, list *windows.ACL, flags windows.SECURITY_INFORMATION) error {
	return windows.SetNamedSecurityInfo(path, windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION|flags, nil, nil, list, nil)
}
