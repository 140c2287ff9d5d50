package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"hhwdesk/internal/disk"
	"hhwdesk/templates"
)

type templateCommand struct {
	Name  string `arg:"" optional:"" default:"blank" enum:"${templates}" help:"One of ${enum}."`
	Out   string `required:"" placeholder:"PATH" help:"The .xlsx file to write."`
	Force bool   `help:"Replace the file if it exists."`
}

// Run writes the workbook.
func (c *templateCommand) Run() error {
	if !strings.EqualFold(filepath.Ext(c.Out), ".xlsx") {
		return fmt.Errorf("--out %s: the name must end in .xlsx", c.Out)
	}
	err := writeTemplate(c.Name, c.Out, c.Force)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists: choose another name, or replace it with --force", c.Out)
	}
	return err
}

// writeTemplate returns fs.ErrExist for a file that it may not replace, which
// may well be a template that somebody has filled in.
func writeTemplate(name, path string, replace bool) error {
	if _, err := os.Lstat(path); err == nil && !replace {
		return fs.ErrExist
	}
	data, err := templates.Workbook(name)
	if err != nil {
		return err
	}
	return writeFile(path, data, disk.File{})
}

// writeFile is disk.WriteFile at a path of the user's choice, whose folder it creates.
func writeFile(path string, data []byte, like disk.File) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return inFolderOf(path, func(root *os.Root, name string) error {
		return disk.WriteFile(root, name, data, like)
	})
}

func inFolderOf(path string, use func(root *os.Root, name string) error) error {
	root, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(use(root, filepath.Base(path)), root.Close())
}
