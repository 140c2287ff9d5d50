package disk

import (
	"cmp"
	"encoding/binary"
	"io/fs"
	"slices"
)

// The tags of a POSIX access list's entries, in the order that Linux wants.
const (
	tagOwner uint16 = 1 << iota
	tagUser
	tagOwningGroup
	tagGroup
	tagMask
	tagOther
)

const (
	aclVersion  = 2
	rightToRead = 4
)

// An aclEntry is laid out as Linux stores it.
type aclEntry struct {
	Tag, Rights uint16
	ID          uint32
}

// An acl holds the rights in effect, so it has no mask.
type acl []aclEntry

// parseACL returns the stored list or, without one, the list that mode stands for.
func parseACL(stored []byte, mode fs.FileMode) acl {
	middle := uint16(mode >> 3 & 7) // The group's rights, or the list's mask.
	if len(stored) < 4 {
		return acl{{tagOwner, uint16(mode >> 6 & 7), 0}, {tagOwningGroup, middle, 0}, {tagOther, uint16(mode & 7), 0}}
	}
	list := make(acl, (len(stored)-4)/binary.Size(aclEntry{}))
	_, _ = binary.Decode(stored[4:], binary.LittleEndian, []aclEntry(list)) // The length fits.
	for i, e := range list {
		if e.isMasked() {
			list[i].Rights &= middle
		} else if e.Tag == tagOther {
			list[i].Rights &= uint16(mode & 7) // They differ after File.Without.
		}
	}
	return slices.DeleteFunc(list, func(e aclEntry) bool { return e.Tag == tagMask })
}

func (e aclEntry) isMasked() bool { return e.Tag&(tagUser|tagOwningGroup|tagGroup) != 0 }

func (e aclEntry) isNamed() bool { return e.Tag&(tagUser|tagGroup) != 0 }

// rights returns what any entry with one of the tags grants, and what all do.
func (l acl) rights(tags uint16) (some, all uint16) {
	all = 7
	for _, e := range l {
		if e.Tag&tags != 0 {
			some, all = some|e.Rights, all&e.Rights
		}
	}
	return some, all
}

// withUser keeps the owner's rights for that user on a file that another owns.
// Only reading may widen the mask, which the mode shows as the group's rights.
func (l acl) withUser(id int) acl {
	rights, _ := l.rights(tagOwner)
	rights &= rightToRead | uint16(l.mode()>>3&7)
	l = slices.DeleteFunc(l, func(e aclEntry) bool { return e.Tag == tagUser && e.ID == uint32(id) })
	return append(l, aclEntry{tagUser, rights, uint32(id)})
}

// withGroup keeps the group's rights for it on a file in another group, whose
// members get only what they are sure to have had.
func (l acl) withGroup(id int) acl {
	rights, _ := l.rights(tagOwningGroup)
	_, least := l.rights(tagOwningGroup | tagGroup | tagOther)
	var list acl
	for _, e := range l {
		switch {
		case e.Tag == tagOwningGroup:
			list = append(list, aclEntry{Tag: e.Tag, Rights: least})
		case e.Tag == tagGroup && e.ID == uint32(id):
			rights |= e.Rights
		default:
			list = append(list, e)
		}
	}
	return append(list, aclEntry{tagGroup, rights, uint32(id)})
}

// limited cuts every entry to the rights in keep, and gives the owner those in own.
func (l acl) limited(keep, own uint16) acl {
	for i, e := range l {
		if l[i].Rights &= keep; e.Tag == tagOwner {
			l[i].Rights |= own
		}
	}
	return l
}

// mode returns the mode bits that go with the list.
func (l acl) mode() fs.FileMode {
	owner, _ := l.rights(tagOwner)
	mask, _ := l.rights(tagUser | tagOwningGroup | tagGroup)
	other, _ := l.rights(tagOther)
	return fs.FileMode(owner<<6 | mask<<3 | other)
}

// leastMode returns the bits for group and others that, with no list, give
// nobody more than the list does.
func (l acl) leastMode() fs.FileMode {
	_, group := l.rights(tagUser | tagOwningGroup)
	_, other := l.rights(tagUser | tagGroup | tagOther)
	return fs.FileMode(group<<3 | other)
}

func (l acl) bytes() []byte {
	list := slices.Clone(l)
	if slices.ContainsFunc(l, aclEntry.isNamed) {
		list = append(list, aclEntry{Tag: tagMask, Rights: uint16(l.mode() >> 3 & 7)})
	}
	slices.SortFunc(list, func(a, b aclEntry) int { return cmp.Or(cmp.Compare(a.Tag, b.Tag), cmp.Compare(a.ID, b.ID)) })
	stored := binary.LittleEndian.AppendUint32(nil, aclVersion)
	stored, _ = binary.Append(stored, binary.LittleEndian, []aclEntry(list)) // Entries have a fixed size.
	return stored
}
