package main

import (
	"io"
	"os"
	"runtime/debug"
	"sync"
)

const logFileLimit = 10 << 20

// serviceLog replaces standard error in a service whose manager keeps no log.
var serviceLog *logFile

// logFileFlag opens serviceLog as soon as it is parsed, so that a fault in any
// other option is logged there.
type logFileFlag string

// UnmarshalText is called by kong.
func (*logFileFlag) UnmarshalText(path []byte) error {
	file, err := os.OpenFile(string(path), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return err
	}
	serviceLog = &logFile{file: file, limit: logFileLimit}
	return debug.SetCrashOutput(file, debug.CrashOptions{})
}

func errorOutput() io.Writer {
	if serviceLog != nil {
		return serviceLog
	}
	return os.Stderr
}

// A logFile that is full moves its lines to NAME.1, replacing those before.
type logFile struct {
	mu    sync.Mutex
	file  *os.File
	limit int64
}

func (l *logFile) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if info, err := l.file.Stat(); err == nil && info.Size()+int64(len(line)) > l.limit {
		// A copy, since Windows renames no file that is open.
		if lines, err := os.ReadFile(l.file.Name()); err == nil {
			_ = os.WriteFile(l.file.Name()+".1", lines, 0o644)
		}
		_ = os.Truncate(l.file.Name(), 0)
	}
	return l.file.Write(line)
}
