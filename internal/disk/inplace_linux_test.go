package disk

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

func accessText(t *testing.T, root *os.Root, path string) string {
	in, err := Read(root.Open, path)
	must(t, err)
	return fmt.Sprint(in.Info.Mode(), " ", in.Readers())
}

func TestOverwriteKeepsAccessAndGuardsItsBackup(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("needs root, to give a file away")
	}
	const nobody = 0xffffffff
	// Rights, tag and id of: the owner, one named user, the group, the mask, others.
	list, _ := binary.Append(nil, binary.LittleEndian, []uint32{2, 6<<16 | 1, nobody, 6<<16 | 2, 4003, 4, nobody, 6<<16 | 16, nobody, 32, nobody})
	root, in := savedInput(t, func(path string) {
		must(t, os.Chown(path, 4001, 4002))
		if err := errors.Join(unix.Setxattr(path, aclAttribute, list, 0), unix.Setxattr(path, "user.tag", []byte("kept"), 0)); err != nil {
			t.Skip("needs a root file system with extended attributes:", err)
		}
	})
	want := accessText(t, root, "a.xlsx")
	must(t, Overwrite(root, in, []byte("priced")))
	GuardBackups(root, in)
	backup := filepath.Join(backupFolder(in.Path), backupsOf(root, in.Path)[0])
	for _, path := range []string{"a.xlsx", backup} {
		if got := accessText(t, root, path); got != want {
			t.Errorf("%s has %s, want %s", path, got, want)
		}
	}
	if n, err := unix.Getxattr(filepath.Join(root.Name(), "a.xlsx"), "user.tag", nil); n != len("kept") {
		t.Error("an extended attribute was lost:", err)
	}
	for _, mode := range []os.FileMode{0o600, 0o644} {
		must(t, root.Chmod("a.xlsx", mode))
		in, err := Read(root.Open, "a.xlsx")
		must(t, err)
		GuardBackups(root, in)
		if info, _ := root.Stat(backup); info.Mode() != 0o600 {
			t.Errorf("the backup of an input with %v has %v", mode, info.Mode())
		}
	}
}

func TestOverwriteKeepsEveryModeBit(t *testing.T) {
	root, in := savedInput(t, func(path string) { must(t, os.Chmod(path, 0o764)) })
	want := accessText(t, root, "a.xlsx")
	must(t, Overwrite(root, in, []byte("priced")))
	if got := accessText(t, root, "a.xlsx"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestOverwriteRefusesToTakeAFileFromItsOwner(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("needs root, to act as another user")
	}
	root, in := savedInput(t, func(path string) { must(t, os.Chmod(filepath.Dir(path), 0o777)) })
	runtime.LockOSThread() // The thread ends with the test, and its user with it.
	must(t, unix.Setfsuid(4001))
	err := Overwrite(root, in, []byte("priced"))
	must(t, unix.Setfsuid(0))
	got, _ := root.ReadFile("a.xlsx")
	if _, refused := errors.AsType[*RefusedError](err); !refused || string(got) != "older" {
		t.Errorf("got %v, and the input holds %q", err, got)
	}
}
