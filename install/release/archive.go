package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
)

// archive packs files in one folder, which is named like the archive.
func (r release) archive(t target, files []file) (file, error) {
	folder := fmt.Sprintf("hhwdesk_%s_%s_%s", r.version, t.os, t.arch)
	write, extension := r.writeTar, ".tar.gz"
	if t.os == "windows" {
		write, extension = r.writeZip, ".zip"
	}
	var packed bytes.Buffer
	err := write(&packed, folder, files)
	return file{folder + extension, 0o644, packed.Bytes()}, err
}

func (r release) writeTar(w io.Writer, folder string, files []file) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		header := tar.Header{Name: path.Join(folder, f.name), Mode: int64(f.mode), Size: int64(len(f.data)), ModTime: r.date}
		if err := archive.WriteHeader(&header); err != nil {
			return err
		}
		if _, err := archive.Write(f.data); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func (r release) writeZip(w io.Writer, folder string, files []file) error {
	archive := zip.NewWriter(w)
	for _, f := range files {
		header := zip.FileHeader{Name: path.Join(folder, f.name), Method: zip.Deflate, Modified: r.date}
		header.SetMode(f.mode)
		entry, err := archive.CreateHeader(&header)
		if err != nil {
			return err
		}
		if _, err := entry.Write(f.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
