package disk

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestOversizedFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.csv")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, maxFileBytes+1)); err != nil {
		t.Fatal(err)
	}
	if in, err := Read(os.Open, path); !errors.Is(err, errTooLarge) || in.Data != nil {
		t.Errorf("got %d bytes and %v, want %v", len(in.Data), err, errTooLarge)
	}
}
