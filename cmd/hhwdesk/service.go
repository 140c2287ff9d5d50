package main

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
	"github.com/pelletier/go-toml/v2"

	"hhwdesk/install"
)

const (
	exitStopped      exitCode = 1
	exitNotInstalled exitCode = 3
)

type serviceCommand struct {
	Install   installCommand   `cmd:"" help:"Run watch on a folder as a service, from now on and at every boot. Installing again updates it."`
	Uninstall uninstallCommand `cmd:"" help:"Stop and remove a folder's service. The folder is left alone."`
	Status    statusCommand    `cmd:"" help:"Say whether a folder's service is running (exit code 0), stopped (1) or not installed (3)."`
}

type installCommand struct {
	User  string `placeholder:"NAME" help:"The account to run as (default: hhwdesk on Linux, the service's own on Windows, yours on macOS)."`
	Group string `placeholder:"NAME" help:"The traders' group. The service joins it, and a new folder belongs to it. Not on Windows."`
	Print bool   `aliases:"dry-run" help:"Print the service's definition and change nothing."`

	Watch watchCommand `embed:""`

	typed map[string]string // Each option's value, as it was given.
}

// keepTyped makes kong note the text of each flag, which is what the service must
// be given: a parsed value cannot always be printed back.
func (c *installCommand) keepTyped(flags []*kong.Flag) {
	c.typed = map[string]string{}
	for _, flag := range flags {
		if mapper := flag.Mapper; !flag.IsBool() {
			flag.Mapper = kong.MapperFunc(func(ctx *kong.DecodeContext, target reflect.Value) error {
				c.typed[flag.Name] = ctx.Scan.Peek().String()
				return mapper.Decode(ctx, target)
			})
		}
	}
}

// keepInstallFlags is the kong option that calls keepTyped.
func keepInstallFlags(k *kong.Kong) error {
	for _, leaf := range k.Model.Leaves(false) {
		if c, ok := leaf.Target.Addr().Interface().(*installCommand); ok {
			c.keepTyped(slices.Concat(leaf.AllFlags(true)...))
		}
	}
	return nil
}

// Run installs the service, or prints it.
func (c *installCommand) Run(line *kong.Context) error {
	if err := c.Watch.Validate(); err != nil {
		return err
	}
	if c.Watch.Once {
		return errors.New("--once cannot be given to a service, which runs all the time")
	}
	s, err := c.service(line)
	if err != nil {
		return err
	}
	if c.Print {
		return printDefinition(s)
	}
	ctx, stop := untilSignal()
	defer stop()
	if err := s.Install(ctx, os.Stdout); err != nil || !c.Watch.Example {
		return err
	}
	// Here and not in the service, which would put it back at every start.
	if err := writeTemplate("example", filepath.Join(s.Dir, "example.xlsx"), false); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

func printDefinition(s install.Service) error {
	definition, err := s.Definition()
	if err != nil {
		return err
	}
	if len(s.Secrets) > 0 {
		fmt.Fprintln(os.Stderr, "hhwdesk: options that hold secrets are not shown: installing writes them to the --config file")
	}
	_, err = fmt.Print(definition)
	return err
}

// service passes on each of watch's options that was given, in whichever way.
// An option's placeholder says what it needs: a FILE, an ADDR or a URL.
func (c *installCommand) service(line *kong.Context) (install.Service, error) {
	program, err := os.Executable()
	if err != nil {
		return install.Service{}, err
	}
	s := install.Service{Dir: c.Watch.Dir, Program: program, User: c.User, Group: c.Group, InPlace: c.Watch.InPlace}
	secrets := map[string]string{}
	for _, flag := range line.Flags() {
		given := slices.ContainsFunc(line.Path, func(p *kong.Path) bool { return p.Flag == flag })
		if !given || !isOption(flag) || slices.Contains([]string{"config", "user", "group", "example", "once"}, flag.Name) {
			continue
		}
		text := c.typed[flag.Name]
		switch {
		case flag.IsBool():
			text = fmt.Sprint(line.FlagValue(flag))
		case text == "":
			continue
		case isFile(flag):
			if text, err = filepath.Abs(text); err != nil {
				return s, err
			}
			s.Reads = append(s.Reads, text)
		case flag.PlaceHolder == "ADDR":
			_, port, _ := net.SplitHostPort(text)
			number, _ := net.LookupPort("tcp", port)
			s.Network, s.LowPort = true, s.LowPort || number > 0 && number < 1024
		case flag.PlaceHolder == "URL":
			s.Network = true
		}
		if isSecret(flag, text) {
			secrets[flag.Name] = text
		} else {
			s.Flags = append(s.Flags, "--"+flag.Name+"="+text)
		}
	}
	if len(secrets) > 0 {
		s.Secrets, err = toml.Marshal(secrets)
	}
	return s, err
}

// isSecret recognises a password or a token, alone or in a URL.
func isSecret(flag *kong.Flag, text string) bool {
	named := func(word string) bool { return strings.Contains(flag.Name, word) }
	return !isFile(flag) && (strings.Contains(text, "@") || slices.ContainsFunc([]string{"pass", "token", "secret", "key"}, named))
}

type uninstallCommand struct {
	Dir string `arg:"" help:"The watched folder."`
}

// Run removes the service.
func (c *uninstallCommand) Run() error { return install.Service{Dir: c.Dir}.Uninstall(os.Stdout) }

type statusCommand struct {
	Dir string `arg:"" help:"The watched folder."`
}

// Run prints the service's state, and ends with its exit code.
func (c *statusCommand) Run() error {
	state, err := install.Service{Dir: c.Dir}.Status(os.Stdout)
	switch {
	case err != nil || state == install.Running:
		return err
	case state == install.Stopped:
		return exitStopped
	}
	return exitNotInstalled
}
