// Command hhwdesk prices the options in a workbook or CSV under the
// Heston-Hull-White model, one file at a time or as files arrive in a folder.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"hhwdesk/daemon"
	"hhwdesk/templates"
)

const (
	exitDone       = 0
	exitRowsFailed = 1
	exitUnusable   = 2
)

// errRowsFailed ends a command that has reported rows that failed or differ.
var errRowsFailed = errors.New("some rows failed")

type commandLine struct {
	Threads int `placeholder:"N" help:"Use at most N cores (default: all)."`
}

// commands returns the commands that args can reach. Kong reads each one by
// reflection, so leaving out the others shortens every start.
func commands(args []string) []kong.Option {
	var all []kong.Option
	for _, c := range []struct {
		name, help string
		flags      any
	}{
		{"watch", "Price each workbook or CSV that appears or changes in a folder.", &watchCommand{}},
		{"price", "Price one workbook or CSV.", &priceCommand{}},
		{"verify", "Reprice a priced workbook from its own contents, and list what differs.", &verifyCommand{}},
		{"template", "Write the blank template or an example workbook.", &templateCommand{}},
		{"version", "Print the version.", &versionCommand{}},
	} {
		command := kong.DynamicCommand(c.name, c.help, "", c.flags)
		if len(args) > 0 && args[0] == c.name {
			return []kong.Option{command}
		}
		all = append(all, command)
	}
	return all
}

// Validate is called by kong.
func (c *commandLine) Validate() error {
	if c.Threads < 0 {
		return fmt.Errorf("--threads is %d, must not be negative", c.Threads)
	}
	return nil
}

func main() {
	postponeFirstCollection()
	err := run(os.Args[1:])
	switch {
	case err == nil:
		os.Exit(exitDone)
	case errors.Is(err, errRowsFailed):
		os.Exit(exitRowsFailed)
	}
	fmt.Fprintln(os.Stderr, "hhwdesk:", printable(err.Error()))
	os.Exit(exitUnusable)
}

func run(args []string) error {
	var line commandLine
	parser, err := kong.New(&line, append(commands(args),
		kong.Name("hhwdesk"),
		kong.Description("Prices the options in a workbook or CSV under the Heston-Hull-White model."),
		kong.Vars{
			"templates":    strings.Join(templates.Names(), ","),
			"settle":       daemon.DefaultSettle.String(),
			"interval":     daemon.DefaultInterval.String(),
			"time_limit":   daemon.DefaultTimeLimit.String(),
			"memory_limit": fmt.Sprint(daemon.DefaultMemoryLimit >> 20),
		})...)
	if err != nil {
		return err
	}
	command, err := parser.Parse(args)
	if err != nil {
		return fmt.Errorf("%w (see hhwdesk --help)", err)
	}
	// One cap on the process holds however many files are priced at once.
	if line.Threads > 0 && line.Threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(line.Threads)
	}
	return command.Run()
}

// untilSignal returns a context that ends when the process is asked to stop.
// A second signal kills it.
func untilSignal() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
