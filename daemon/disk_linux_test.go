package daemon

import (
	"encoding/binary"
	"errors"
	"os"
	"slices"
	"testing"

	"golang.org/x/sys/unix"
)

// mountSmallDisk puts the desk on a file system of its own.
func (d *desk) mountSmallDisk() {
	if err := unix.Mount("desk", d.dir, "tmpfs", 0, "size=256k"); err != nil {
		d.t.Skip("needs root, to mount a disk:", err)
	}
	d.t.Cleanup(func() { d.must(unix.Unmount(d.dir, unix.MNT_DETACH)) })
}

func (d *desk) remount(flags uintptr) {
	d.await("the remount", func() bool { return unix.Mount("", d.dir, "", unix.MS_REMOUNT|flags, "") == nil })
}

func TestFullDiskIsReportedAndRetried(t *testing.T) {
	d := newDesk(t)
	d.mountSmallDisk()
	d.save("a.csv", book("first"))
	d.once(Status{Priced: 1})
	d.save("a.csv", book("second"))
	// A second link keeps the removal of these from freeing any room.
	d.must(os.Link(d.path("results/a.priced.csv"), d.path("result")))
	d.must(os.Link(d.path(recordPath("a.csv")), d.path("record")))
	if err := os.WriteFile(d.path("ballast"), make([]byte, 1<<20), 0o644); !errors.Is(err, unix.ENOSPC) {
		t.Fatalf("the disk did not fill: %v", err)
	}
	d.watch()
	d.awaitLog(`no space left on device","retrying":true`, 1)
	d.wantFiles("results", "")
	d.remove("ballast")
	d.awaitFile("results/a.priced.csv", "second")
}

func TestReadOnlyFolderIsReportedAndRetried(t *testing.T) {
	for _, when := range []string{"never used", "used before"} {
		t.Run(when, func(t *testing.T) {
			d := newDesk(t)
			d.mountSmallDisk()
			if when == "used before" {
				d.once(Status{})
			}
			d.save("a.csv", book("t1"))
			d.remount(unix.MS_RDONLY)
			d.start()
			d.awaitLog("read-only file system", 1)
			d.remount(0)
			d.awaitFile("results/a.priced.csv", "t1")
		})
	}
}

func TestOutputsFollowTheInputsOwnersAndAccessList(t *testing.T) {
	const access, inherited, nobody = "system.posix_acl_access", "system.posix_acl_default", 0xffffffff
	// Rights, tag and id of: the owner, one named user, the group, the mask, others.
	listFor := func(user uint32) []byte {
		list, _ := binary.Append(nil, binary.LittleEndian, []uint32{
			2, 6<<16 | 1, nobody, 4<<16 | 2, user, 4, nobody, 4<<16 | 16, nobody, 32, nobody,
		})
		return list
	}
	listOf := func(path string) []byte {
		list := make([]byte, 1024)
		n, _ := unix.Getxattr(path, access, list)
		return list[:max(n, 0)]
	}
	d := newDesk(t)
	d.mountSmallDisk()
	outputs := map[string]string{
		"good.csv": "good.priced.csv", "bad.csv": "bad.csv.error.txt", "long.csv": "long.csv.progress.txt",
	}
	d.save("good.csv", book("t1"))
	d.save("bad.csv", "")
	d.save("long.csv", header+row("t1", endlessStrike))
	d.must(unix.Setxattr(d.dir, inherited, listFor(4000), 0)) // A reader that no input has.
	d.watch()
	for _, change := range []func(string) error{
		func(path string) error { return os.Chmod(path, 0o640) },
		func(path string) error { return os.Chown(path, 4001, 4002) },
		func(path string) error { return unix.Setxattr(path, access, listFor(4003), 0) },
		func(path string) error { return unix.Setxattr(path, access, listFor(4004), 0) },
	} {
		for input, output := range outputs {
			input, output := d.path(input), d.path("results/"+output)
			d.must(change(input))
			d.await(output+" to follow its input", func() bool {
				var in, out unix.Stat_t
				return errors.Join(unix.Stat(input, &in), unix.Stat(output, &out)) == nil &&
					in.Mode == out.Mode && in.Uid == out.Uid && in.Gid == out.Gid && slices.Equal(listOf(input), listOf(output))
			})
		}
	}
}
