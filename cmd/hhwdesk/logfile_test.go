package main

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestAFullLogMovesItsLinesAside(t *testing.T) {
	path := filepath.Join(t.TempDir(), "hhwdesk.log")
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	must(t, err)
	defer file.Close()
	log := &logFile{file: file, limit: 4}
	for n := range 5 {
		_, err := fmt.Fprintln(log, n)
		must(t, err)
	}
	for name, want := range map[string]string{path: "4\n", path + ".1": "2\n3\n"} {
		if got, err := os.ReadFile(name); string(got) != want {
			t.Errorf("%s holds %q, want %q (error: %v)", name, got, want, err)
		}
	}
}
