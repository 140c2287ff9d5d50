package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const checksumFile = "SHA256SUMS"

// publish writes packages and their checksums to dir. They replace those of the
// build before, which a pattern such as *.deb would otherwise pick up too.
func publish(dir string, packages []file) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	earlier, _ := os.ReadFile(filepath.Join(dir, checksumFile)) // There may be none.
	for name := range strings.FieldsSeq(string(earlier)) {
		if strings.HasPrefix(name, "hhwdesk_") && name == filepath.Base(name) {
			if err := os.Remove(filepath.Join(dir, name)); err != nil && !os.IsNotExist(err) {
				return err
			}
		}
	}
	var sums []byte
	for _, p := range packages {
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(p.data), p.name)
		if err := os.WriteFile(filepath.Join(dir, p.name), p.data, p.mode); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(dir, checksumFile), sums, 0o644)
}
