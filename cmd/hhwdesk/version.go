package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
)

// version is set by a release: go build -ldflags "-X main.version=1.2.3".
var version string

// programVersion falls back on what the Go tool recorded about the build.
func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// exactVersion tells apart the builds that share a version: those from no
// commit, and those from a changed tree.
func exactVersion() (string, error) {
	v := programVersion()
	if v != "devel" && !strings.HasSuffix(v, "dirty") {
		return v, nil
	}
	sum, err := hashOfProgram()
	if err != nil {
		return "", fmt.Errorf("cannot identify this development build: %w", err)
	}
	return fmt.Sprintf("%s (build %.6x)", v, sum), nil
}

func hashOfProgram() ([]byte, error) {
	path, err := os.Executable()
	if err != nil {
		return nil, err
	}
	program, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer program.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, program)
	return sum.Sum(nil), err
}

type versionCommand struct{}

// Run prints the version.
func (versionCommand) Run() error {
	_, err := fmt.Println("hhwdesk", programVersion())
	return err
}
