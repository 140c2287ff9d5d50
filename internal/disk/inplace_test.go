package disk

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// savedInput returns the input a.xlsx, read after prepare.
func savedInput(t *testing.T, prepare func(path string)) (*os.Root, File) {
	root, err := os.OpenRoot(t.TempDir())
	must(t, err)
	t.Cleanup(func() { _ = root.Close() })
	must(t, root.WriteFile("a.xlsx", []byte("older"), 0o644))
	prepare(filepath.Join(root.Name(), "a.xlsx"))
	in, err := Read(root.Open, "a.xlsx")
	must(t, err)
	return root, in
}

func TestOverwriteSparesASaveOfTheSameSizeAndTime(t *testing.T) {
	root, in := savedInput(t, func(string) {})
	must(t, root.WriteFile("a.xlsx", []byte("newer"), 0o644))
	must(t, root.Chtimes("a.xlsx", in.Info.ModTime(), in.Info.ModTime()))
	for range 2 {
		if err := Overwrite(root, in, []byte("priced")); !errors.Is(err, ErrSavedAgain) {
			t.Errorf("got %v, want %v", err, ErrSavedAgain)
		}
	}
	left, _ := os.ReadDir(root.Name())
	if got, _ := root.ReadFile("a.xlsx"); string(got) != "newer" || len(left) != 2 || len(backupsOf(root, in.Path)) != 1 {
		t.Errorf("the input holds %q, among %v, with the backups %v", got, left, backupsOf(root, in.Path))
	}
}

func TestOverwriteDoesNotBringBackADeletedInput(t *testing.T) {
	root, in := savedInput(t, func(string) {})
	must(t, root.Remove("a.xlsx"))
	if err := Overwrite(root, in, []byte("priced")); !errors.Is(err, ErrSavedAgain) {
		t.Errorf("got %v, want %v", err, ErrSavedAgain)
	}
}
