package disk

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"slices"
)

// An access says who may use a file.
type access struct {
	info fs.FileInfo
	acl  []byte // The POSIX access list, if there is one.
}

func accessOf(file *os.File) (access, error) {
	info, err := file.Stat()
	return access{info, readACL(file)}, err
}

func (in File) access() access { return access{in.Info, in.acl} }

// Without returns the file as if it lacked these mode bits, so that what is
// written like it lacks them too. The file must have its Info.
func (in File) Without(bits fs.FileMode) File {
	in.Info = narrowed{in.Info, bits}
	return in
}

type narrowed struct {
	fs.FileInfo
	lacks fs.FileMode
}

func (n narrowed) Mode() fs.FileMode { return n.FileInfo.Mode() &^ n.lacks }

// Readers returns a text that changes with the input's owner, group or access
// list, which its outputs follow.
func (in File) Readers() string {
	owner, group, _ := ownersOf(in.Info)
	if in.acl == nil {
		return fmt.Sprintf("%d:%d", owner, group)
	}
	return fmt.Sprintf("%d:%d:%.8x", owner, group, sha256.Sum256(in.acl))
}

// share gives file the owner, group and access list of like, as far as this
// process may, and those of its mode bits that are in keep. The owner also gets
// the bits in own. It cannot fail: many network mounts fix all this themselves.
// On Windows it does nothing, and a new file takes its folder's access list.
func share(file *os.File, like access, keep, own fs.FileMode) {
	owner, group, ok := ownersOf(like.info)
	if !ok {
		return
	}
	mode, list := like.info.Mode()&keep|own, parseACL(like.acl, like.info.Mode())
	ownerSet := file.Chown(owner, -1) == nil
	groupSet := file.Chown(-1, group) == nil
	if !ownerSet {
		list = list.withUser(owner)
	}
	if !groupSet {
		list = list.withGroup(group)
	}
	list = list.limited(uint16(keep&7), uint16(own>>6&7))
	// This also replaces any list that the file inherited from its folder.
	if writeACL(file, list.bytes()) {
		mode = mode&^fs.ModePerm | list.mode()
	} else {
		mode = mode&^0o077 | list.leastMode()&0o077
	}
	_ = file.Chmod(mode)
}

// AdmitsReadersOf reports, of two folders, whether all who can list other are
// able to list and enter this one. It goes by modes and POSIX lists.
func (in File) AdmitsReadersOf(other File) bool {
	const listAndEnter = rightToRead | 1
	if in.Info == nil || other.Info == nil {
		return false
	}
	own := parseACL(in.acl, in.Info.Mode())
	if _, all := own.rights(^uint16(0)); all&listAndEnter == listAndEnter {
		return true
	}
	owner, group, _ := ownersOf(in.Info)
	otherOwner, otherGroup, _ := ownersOf(other.Info)
	theirs := parseACL(other.acl, other.Info.Mode())
	// A member's subfolder on a group's share has another owner. The share's own
	// owner is taken to be in the group, or to be the administrator.
	return group == otherGroup && (owner == otherOwner || in.Info.Mode()&0o550 == 0o550) &&
		slices.EqualFunc(own, theirs, func(a, b aclEntry) bool {
			return a.Tag == b.Tag && a.ID == b.ID && (b.Rights&rightToRead == 0 || a.Rights&listAndEnter == listAndEnter)
		})
}
