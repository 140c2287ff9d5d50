package job

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Publish writes the outcome to the results folder beside in.Path, inside
// root, and returns the path that it wrote. It removes the input's other
// output, so that a result and an error file never stand together, and it does
// not leave an earlier output in place of one that it could not write. With
// history, an earlier result goes there.
func Publish(root *os.Root, in Input, outcome Outcome, history bool) (string, error) {
	result := ResultPath(in.Path)
	path, other, data := result, ErrorPath(in.Path), outcome.Data
	if outcome.Err != nil {
		path, other, data = other, path, explain(in.Path, outcome.Err)
	}
	if err := MakeFolder(root, filepath.Dir(path)); err != nil {
		return path, err
	}
	keep := func(going string) {
		if history && going == result {
			keepInHistory(root, result)
		}
	}
	keep(other)
	removeErr := remove(root, other)
	err := WithRoom(root, in.Path, len(data), func() error {
		err := writeFile(root, path, data, in.access(), func(*os.File) error { return nil }, func() error { keep(path); return nil })
		if err != nil {
			keep(path)
			_ = remove(root, path) // What stops the write may stop this too.
		}
		return err
	})
	if err != nil {
		return path, err
	}
	guardHistory(root, result, path)
	return path, removeErr
}

// Withdraw removes whatever was published for an input. With history, a result goes there.
func Withdraw(root *os.Root, input string, history bool) error {
	if history {
		keepInHistory(root, ResultPath(input))
	}
	return errors.Join(remove(root, ResultPath(input)), remove(root, ErrorPath(input)))
}

func remove(root *os.Root, path string) error {
	err := root.Remove(path)
	if err == nil || errors.Is(err, fs.ErrNotExist) ||
		errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.ENAMETOOLONG) {
		return nil
	}
	return fmt.Errorf("cannot remove the outdated %s (if it is open, close it): %w", path, reason(err))
}

// explain returns the text of an error file, with the line ends of Windows.
func explain(input string, err error) []byte {
	return fmt.Appendf(nil, "%s was not priced.\r\n\r\n%v\r\n\r\nThis note goes away once the file is corrected and priced.\r\n",
		filepath.Base(input), err)
}
