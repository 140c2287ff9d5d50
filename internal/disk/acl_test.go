package disk

import (
	"io/fs"
	"slices"
	"testing"
)

func TestListKeepsTheReadersOfAFileThatCannotBeGivenAway(t *testing.T) {
	for _, c := range []struct {
		mode, least fs.FileMode
		want        acl
	}{
		{0o640, 0o000, acl{{tagOwner, 6, 0}, {tagUser, 4, 10}, {tagOwningGroup, 0, 0}, {tagGroup, 4, 20}, {tagOther, 0, 0}}},
		{0o664, 0o044, acl{{tagOwner, 6, 0}, {tagUser, 6, 10}, {tagOwningGroup, 4, 0}, {tagGroup, 6, 20}, {tagOther, 4, 0}}},
		{0o604, 0o000, acl{{tagOwner, 6, 0}, {tagUser, 4, 10}, {tagOwningGroup, 0, 0}, {tagGroup, 0, 20}, {tagOther, 4, 0}}},
	} {
		list := parseACL(nil, c.mode).withUser(10).withGroup(20)
		if got := parseACL(list.bytes(), list.mode()); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.mode, got, c.want)
		}
		if got := list.leastMode(); got != c.least {
			t.Errorf("%v: without lists got %v, want %v", c.mode, got, c.least)
		}
	}
}

func TestMaskStillHoldsOnceAnEntryIsAdded(t *testing.T) {
	stored := acl{{tagOwner, 6, 0}, {tagUser, 4, 11}, {tagOwningGroup, 4, 0}, {tagOther, 0, 0}}.bytes()
	want := acl{{tagOwner, 6, 0}, {tagUser, 0, 11}, {tagOwningGroup, 0, 0}, {tagOther, 0, 0}, {tagUser, 4, 10}}
	if got := parseACL(stored, 0o600).withUser(10); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNarrowedModeAlsoNarrowsTheRightsOfOthers(t *testing.T) {
	stored := acl{{tagOwner, 6, 0}, {tagUser, 4, 11}, {tagOwningGroup, 4, 0}, {tagOther, 4, 0}}.bytes()
	if got := parseACL(stored, 0o600).mode(); got != 0o600 {
		t.Errorf("got %v, want the owner's rights alone", got)
	}
}
