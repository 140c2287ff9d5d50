package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/rs/zerolog"

	"hhwdesk/daemon"
	"hhwdesk/daemon/job"
)

type watchCommand struct {
	Dir      string        `arg:"" help:"The folder to watch, with its subfolders. It is created if missing."`
	Example  bool          `help:"First put example.xlsx in the folder, unless it is there."`
	Once     bool          `help:"Price what is there and exit."`
	Settle   time.Duration `default:"${settle}" help:"How long a file must hold still before it is read."`
	Interval time.Duration `default:"${interval}" help:"The time between scans when the folder sends no events."`
}

// Validate is called by kong.
func (c *watchCommand) Validate() error {
	if c.Settle <= 0 || c.Interval <= 0 {
		return errors.New("--settle and --interval must be positive")
	}
	return nil
}

// Run watches the folder until a signal, or until it is done.
func (c *watchCommand) Run() error {
	ctx, stop := untilSignal()
	defer stop()
	if c.Example && c.Dir != "" {
		err := writeTemplate("example", filepath.Join(c.Dir, "example.xlsx"), false)
		if err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	log := newLogger()
	status, err := daemon.Watch(ctx, c.Dir, daemon.Options{
		Job: job.Options{Version: programVersion()},
		Log: log, Once: c.Once, Settle: c.Settle, Interval: c.Interval,
	})
	if err != nil {
		return err
	}
	if c.Once {
		return verdict(status)
	}
	log.Info().Msg("stopped")
	return nil
}

// verdict returns the worst that befell any file, in this run or an earlier one.
func verdict(s daemon.Status) error {
	switch missing := s.Waiting + s.Unusable + s.Blocked; {
	case missing > 0:
		return fmt.Errorf("no result for %d of %s", missing, plural(missing+s.Priced+s.Partial, "file"))
	case s.Partial > 0:
		return errRowsFailed
	}
	return nil
}

// newLogger logs for people on a terminal, and in JSON elsewhere.
func newLogger() zerolog.Logger {
	var out io.Writer = os.Stderr
	if isTerminal(os.Stderr) {
		out = zerolog.NewConsoleWriter(func(w *zerolog.ConsoleWriter) {
			w.Out, w.TimeFormat = os.Stderr, time.TimeOnly
			w.FieldsOrder = []string{"file", "trades", "failed", "warned", "seconds", "output"}
		})
	}
	return zerolog.New(zerolog.SyncWriter(out)).With().Timestamp().Logger()
}
