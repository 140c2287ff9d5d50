package main

import (
	"fmt"
	"runtime/debug"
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

type versionCommand struct{}

// Run prints the version.
func (versionCommand) Run() error {
	_, err := fmt.Println("hhwdesk", programVersion())
	return err
}
