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

// errRowsFailed ends a command that has written, and reported, failed rows.
var errRowsFailed = errors.New("some rows failed")

type commandLine struct {
	Threads int `placeholder:"N" help:"Use at most N cores (default: all)."`

	Watch    watchCommand    `cmd:"" help:"Price each workbook or CSV that appears or changes in a folder."`
	Price    priceCommand    `cmd:"" help:"Price one workbook or CSV."`
	Template templateCommand `cmd:"" help:"Write the blank template or an example workbook."`
	Version  versionCommand  `cmd:"" help:"Print the version."`
}

// Validate is called by kong.
func (c *commandLine) Validate() error {
	if c.Threads < 0 {
		return fmt.Errorf("--threads is %d, must not be negative", c.Threads)
	}
	return nil
}

func main() {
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
	parser, err := kong.New(&line,
		kong.Name("hhwdesk"),
		kong.Description("Prices the options in a workbook or CSV under the Heston-Hull-White model."),
		kong.Vars{
			"templates": strings.Join(templates.Names(), ","),
			"settle":    daemon.DefaultSettle.String(),
			"interval":  daemon.DefaultInterval.String(),
		})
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
