package install

import (
	"crypto/sha1"
	"encoding/binary"
	"fmt"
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

// prepare provides the folder, and a private one for the log and the secrets.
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
	if _, err := u.makeFolder(u.dataFolder()); err != nil {
		return err
	}
	// Any user may have made this folder first, so its owner is set too.
	private, err := windows.SecurityDescriptorFromString("O:BAD:P(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)(A;OICI;FA;;;" + sid.String() + ")")
	if err != nil {
		return err
	}
	owner, _, _ := private.Owner()
	list, _, _ := private.DACL()
	protect := func(path string) error {
		return windows.SetNamedSecurityInfo(path, windows.SE_FILE_OBJECT,
			windows.OWNER_SECURITY_INFORMATION|windows.DACL_SECURITY_INFORMATION|windows.PROTECTED_DACL_SECURITY_INFORMATION, owner, nil, list, nil)
	}
	if err := u.keepAccessList(u.dataFolder(), windows.PROTECTED_DACL_SECURITY_INFORMATION); err != nil {
		return err
	}
	if err := protect(u.dataFolder()); err != nil {
		return fmt.Errorf("cannot protect %s: %w", u.dataFolder(), err)
	}
	return u.storeSecrets(protect)
}

// provideAccess adds the account to the folder's access list, and says so.
func (u *setup) provideAccess() error {
	if strings.HasPrefix(u.Dir, `\\`) {
		u.did("The share's access list is unchanged: it must let in %s, which for a local account means this computer's.", u.User)
		return nil
	}
	sid, err := u.sid()
	if err != nil {
		return err
	}
	earlier, err := accessList(u.Dir)
	if err != nil || earlier == nil { // With no list, everybody has access.
		return err
	}
	list, err := windows.ACLFromEntries([]windows.EXPLICIT_ACCESS{{
		AccessPermissions: windows.FILE_GENERIC_READ | windows.FILE_GENERIC_WRITE | windows.FILE_GENERIC_EXECUTE | windows.DELETE,
		AccessMode:        windows.GRANT_ACCESS, Inheritance: windows.SUB_CONTAINERS_AND_OBJECTS_INHERIT,
		Trustee: windows.TRUSTEE{TrusteeForm: windows.TRUSTEE_IS_SID, TrusteeValue: windows.TrusteeValueFromSID(sid)},
	}}, earlier)
	if err == nil {
		err = u.keepAccessList(u.Dir, 0)
	}
	if err == nil {
		err = setAccessList(u.Dir, list, 0)
	}
	if err != nil {
		return fmt.Errorf("cannot give %s access to %s: %w", u.User, u.Dir, err)
	}
	u.did("Added %s to the access list of %s, with the right to modify.", u.User, u.Dir)
	return nil
}

// keepAccessList has the list of path put back on failure.
func (u *setup) keepAccessList(path string, flags windows.SECURITY_INFORMATION) error {
	earlier, err := accessList(path)
	if err == nil {
		u.onFailure(func() error { return setAccessList(path, earlier, flags) })
	}
	return err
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
