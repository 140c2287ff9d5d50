package main

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"hhwdesk": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "await": await},
	})
}

// exits CODE ARGS... runs hhwdesk and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec("hhwdesk", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// await FILE waits for a file to exist.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for range 3000 {
		if _, err := os.Stat(ts.MkAbs(args[0])); err == nil {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	ts.Fatalf("%s never came", args[0])
}

func TestProgressShowsOnlyOnLongWork(t *testing.T) {
	var screen strings.Builder
	quick := newProgress(&screen, time.Hour)
	quick.update(1, 2)
	if quick.clear(); screen.Len() > 0 {
		t.Errorf("quick work drew %q", screen.String())
	}
	long := newProgress(&screen, 0)
	defer long.clear()
	for range 3000 {
		long.update(1, 2)
		long.mu.Lock()
		drawn := strings.Contains(screen.String(), "49%")
		long.mu.Unlock()
		if drawn {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Error("long work drew no bar")
}

func TestTextFromAFileCannotSteerTheTerminal(t *testing.T) {
	if got, want := oneLine("a\x1b[2J\tb\nc\u009b€"), "a [2J b c €"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
