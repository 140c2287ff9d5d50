package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// describe settles a release's version, unless one is given, and its date.
func describe(source, version string) (release, error) {
	r := release{source, "", time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
	// Without this test, git would describe any repository that the source was unpacked in.
	if _, err := os.Stat(filepath.Join(source, ".git")); err == nil {
		described, date, err := describeCommit(source)
		if err == nil {
			r.version, r.date = described, date
		} else if version == "" {
			return release{}, fmt.Errorf("give -version, as git cannot tell it: %w", err)
		}
	}
	if version != "" {
		r.version = strings.TrimPrefix(version, "v")
	} else if r.version == "" {
		sum, err := hashOfSource(os.DirFS(source))
		if err != nil {
			return release{}, err
		}
		r.version = fmt.Sprintf("0.0.0+src.%.6x", sum)
	}
	if !regexp.MustCompile(`^\d+\.\d+\.\d+(-[0-9A-Za-z.]+)?(\+[0-9A-Za-z.]+)?$`).MatchString(r.version) {
		return release{}, fmt.Errorf("the version is %q: give -version one like 1.2.3 or 1.2.3-rc.1", r.version)
	}
	return r, nil
}

// describeCommit orders the builds after a tag by their commit's time, since a
// shallow clone cannot count commits.
func describeCommit(source string) (version string, date time.Time, err error) {
	head, err := git(source, "log", "-1", "--no-show-signature", "--format=%ct %H")
	if err != nil {
		return "", date, err
	}
	seconds, hash, _ := strings.Cut(head, " ")
	unix, err := strconv.ParseInt(seconds, 10, 64)
	if err != nil {
		return "", date, err
	}
	date = time.Unix(unix, 0).UTC()
	changes, err := git(source, "--no-optional-locks", "status", "--porcelain")
	if err != nil {
		return "", date, err
	}
	const tags = "--match=v[0-9]*"
	if tag, err := git(source, "describe", "--tags", tags, "--exact-match"); err == nil && changes == "" {
		return tag[1:], date, nil
	}
	tag, err := git(source, "describe", "--tags", tags, "--abbrev=0")
	if err != nil {
		tag = "v0.0.0"
	}
	version = fmt.Sprintf("%s+git%s.%.7s", tag[1:], date.Format("20060102150405"), hash)
	if changes != "" {
		version += ".dirty"
	}
	return version, date, nil
}

// hashOfSource stands in for a commit. Different programs must differ in version,
// since the daemon prices again, and a worker is refused, only when that does.
func hashOfSource(source fs.FS) ([]byte, error) {
	sum := sha256.New()
	err := fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		isCode := slices.Contains([]string{".go", ".s", ".mod", ".sum"}, path.Ext(name))
		if err != nil || entry.IsDir() || !isCode && !strings.HasPrefix(name, "templates/") {
			return err
		}
		data, err := fs.ReadFile(source, name)
		sum.Write(fmt.Appendf(nil, "%x %q\n", sha256.Sum256(data), name))
		return err
	})
	return sum.Sum(nil), err
}

func git(dir string, args ...string) (string, error) {
	var stderr bytes.Buffer
	command := exec.Command("git", args...)
	command.Dir, command.Stderr = dir, &stderr
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%w: %s", err, bytes.TrimSpace(stderr.Bytes()))
	}
	return strings.TrimSpace(string(out)), nil
}
