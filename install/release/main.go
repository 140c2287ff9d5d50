// Release builds hhwdesk's archives and Debian packages, and their checksums:
//
//	go run -C install/release . [-version 1.2.3] [-targets linux/amd64,windows/amd64]
//
// It is a module of its own, to keep nFPM out of the program's dependencies.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const allTargets = "linux/amd64,linux/arm64,windows/amd64,windows/arm64,darwin/amd64,darwin/arm64"

// A release is what all its packages share.
type release struct {
	source  string // The top of the source tree.
	version string
	date    time.Time // Of every packed file, so that a rebuild gives the same bytes.
}

type target struct{ os, arch string }

// A file is held in memory, so that a build that fails writes nothing.
type file struct {
	name string // With forward slashes.
	mode os.FileMode
	data []byte
}

func main() {
	version := flag.String("version", "", "the version to stamp in, such as 1.2.3 or 1.2.3-rc.1 (default: from git)")
	targets := flag.String("targets", allTargets, "the systems to build for")
	out := flag.String("out", "dist", "the folder to write to; a relative path starts at the top of the source")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*version, *targets, *out); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func run(version, targetList, out string) error {
	targets, err := parseTargets(targetList)
	if err != nil {
		return err
	}
	source, err := filepath.Abs("../..")
	if err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Join(source, "cmd", "hhwdesk")); err != nil {
		return fmt.Errorf("run this as go run -C install/release . (%w)", err)
	}
	r, err := describe(source, version)
	if err != nil {
		return err
	}
	if !filepath.IsAbs(out) {
		out = filepath.Join(source, out)
	}
	docs, err := readDocs(os.DirFS(source))
	if err != nil {
		return err
	}
	var packages []file
	for _, t := range targets {
		fmt.Fprintf(os.Stderr, "building %s for %s/%s\n", r.version, t.os, t.arch)
		program, err := r.compile(t)
		if err != nil {
			return err
		}
		notices, err := r.notices(t)
		if err != nil {
			return err
		}
		packed, err := r.pack(t, program, append(slices.Clip(docs), notices))
		if err != nil {
			return err
		}
		packages = append(packages, packed...)
	}
	if err := publish(out, packages); err != nil {
		return err
	}
	fmt.Fprintln(os.Stderr, "wrote", out)
	return nil
}

func parseTargets(list string) (targets []target, err error) {
	for name := range strings.SplitSeq(list, ",") {
		if !slices.Contains(strings.Split(allTargets, ","), name) {
			return nil, fmt.Errorf("unknown target %q: want some of %s", name, allTargets)
		}
		system, arch, _ := strings.Cut(name, "/")
		if t := (target{system, arch}); !slices.Contains(targets, t) {
			targets = append(targets, t)
		}
	}
	return targets, nil
}

// pack returns a target's archive and, for Linux, its Debian package.
func (r release) pack(t target, program file, docs []file) ([]file, error) {
	archive, err := r.archive(t, append([]file{program}, docs...))
	if t.os != "linux" {
		return []file{archive}, err
	}
	deb, debErr := r.deb(t.arch, program, docs)
	return []file{archive, deb}, cmp.Or(err, debErr)
}
