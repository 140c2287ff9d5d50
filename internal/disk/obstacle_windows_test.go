package disk

import (
	"os"
	"testing"
)

func TestWriteOutlastsAReaderAndConfirmsEachTry(t *testing.T) {
	root, err := os.OpenRoot(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer root.Close()
	reader, err := os.Create(root.Name() + `\a.csv`) // It does not share the right to delete.
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	tries := 0
	err = writeFile(root, "a.csv", []byte("new"), access{}, func(*os.File) error { return nil }, func() error {
		if tries++; tries == 3 {
			return reader.Close()
		}
		return nil
	})
	if got, _ := root.ReadFile("a.csv"); err != nil || tries < 3 || string(got) != "new" {
		t.Errorf("got %q, %v after %d tries", got, err, tries)
	}
}
