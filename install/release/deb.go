package main

import (
	"bytes"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
	"github.com/goreleaser/nfpm/v2/files"
)

const description = `option prices for the workbooks dropped into a folder
Prices the options in an Excel workbook or a CSV under the Heston-Hull-White
model, and returns a copy with prices, error bars, implied vols and Greeks.
Nothing runs until "hhwdesk service install DIR" or "hhwdesk watch DIR".`

func (r release) deb(arch string, program file, docs []file) (file, error) {
	staging, err := os.MkdirTemp("", "hhwdesk-release") // nFPM packs only what is on disk.
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(staging)
	var contents files.Contents
	for i, f := range append([]file{program}, docs...) {
		staged, folder := filepath.Join(staging, strconv.Itoa(i)), "/usr/share/doc/hhwdesk"
		if f.name == program.name {
			folder = "/usr/bin"
		}
		if err := os.WriteFile(staged, f.data, 0o600); err != nil {
			return file{}, err
		}
		contents = append(contents, &files.Content{
			Source: staged, Destination: path.Join(folder, f.name),
			FileInfo: &files.ContentFileInfo{Mode: f.mode, MTime: r.date},
		})
	}
	// One script serves as both, and tells by its first argument which it is.
	script := filepath.Join(r.source, "install", "release", "services.sh")
	info := nfpm.WithDefaults(&nfpm.Info{
		Name: "hhwdesk", Arch: arch, Section: "math", Description: description, MTime: r.date,
		Version: strings.Replace(r.version, "-", "~", 1), VersionSchema: "none", // To Debian, ~ marks a pre-release.
		Maintainer: "hhwdesk", // dpkg warns without one.
		Overridables: nfpm.Overridables{
			Contents: contents,
			Scripts:  nfpm.Scripts{PostInstall: script, PreRemove: script},
		},
	})
	var packed bytes.Buffer
	err = deb.Default.Package(info, &packed)
	return file{fmt.Sprintf("hhwdesk_%s_%s.deb", r.version, arch), 0o644, packed.Bytes()}, err
}
