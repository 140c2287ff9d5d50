package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// goCommand runs a go command on the program, with settings that no shell or Go
// configuration changes. Those that key the build cache are the same in .ci/common.sh.
func (r release) goCommand(t target, args ...string) *exec.Cmd {
	command := exec.Command("go", append(args, "./cmd/hhwdesk")...)
	command.Dir, command.Stderr = r.source, os.Stderr
	command.Env = append(os.Environ(), "GOOS="+t.os, "GOARCH="+t.arch, "CGO_ENABLED=0",
		"GOAMD64=v1", "GOARM64=v8.0", "GOFLAGS=-mod=readonly -buildvcs=false", "GOWORK=off")
	return command
}

func (r release) compile(t target) (file, error) {
	program := file{name: "hhwdesk", mode: 0o755}
	if t.os == "windows" {
		program.name += ".exe"
	}
	dir, err := os.MkdirTemp("", "hhwdesk-release")
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, program.name)
	build := r.goCommand(t, "build", "-trimpath", "-ldflags=-s -w -X main.version="+r.version, "-o", path)
	if err := build.Run(); err != nil {
		return file{}, fmt.Errorf("go build for %s/%s: %w", t.os, t.arch, err)
	}
	program.data, err = os.ReadFile(path)
	return program, err
}

// readDocs returns the README and docs/, less the hidden files that editors leave.
func readDocs(source fs.FS) (docs []file, err error) {
	add := func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.Contains(name, "/.") {
			return err
		}
		data, err := fs.ReadFile(source, name)
		docs = append(docs, file{name, 0o644, data})
		return err
	}
	for _, top := range []string{"README.md", "docs"} {
		if err := fs.WalkDir(source, top, add); err != nil {
			return nil, err
		}
	}
	return docs, nil
}
