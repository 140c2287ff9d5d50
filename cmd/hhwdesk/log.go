package main

import (
	"fmt"
	"io"
	"os"
	"time"
	"unicode"

	"github.com/rs/zerolog"
)

// newLogger logs for people on a terminal, and in JSON elsewhere.
func newLogger(out io.Writer, forPeople bool) zerolog.Logger {
	if serviceLog != nil {
		out = serviceLog
	} else if forPeople {
		out = zerolog.ConsoleWriter{
			Out: out, TimeFormat: time.TimeOnly, NoColor: os.Getenv("NO_COLOR") != "",
			FieldsOrder: []string{"file", "trades", "failed", "warned", "seconds", "output"},
		}
	}
	return zerolog.New(zerolog.SyncWriter(plainJSON{out})).With().Timestamp().Logger()
}

// plainJSON escapes what JSON lets through, and a terminal or a log reader would
// act on: further controls, line separators and changes of direction.
type plainJSON struct{ out io.Writer }

func (w plainJSON) Write(line []byte) (int, error) {
	var plain []byte
	for _, r := range string(line) {
		if r > '~' && unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			plain = fmt.Appendf(plain, `\u%04x`, r)
		} else {
			plain = append(plain, string(r)...)
		}
	}
	_, err := w.out.Write(plain)
	return len(line), err
}
