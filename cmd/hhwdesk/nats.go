package main

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"time"

	"github.com/rs/zerolog"

	"hhwdesk/daemon/job"
	"hhwdesk/internal/remote"
)

// natsFlags say how to reach the server that joins clients to workers.
type natsFlags struct {
	URL   string `name:"nats" placeholder:"URL" help:"The NATS server through which solves go to workers, as in nats://host:4222."`
	Creds string `name:"nats-creds" placeholder:"FILE" help:"A NATS credentials file."`
	NKey  string `name:"nats-nkey" placeholder:"FILE" help:"A file with a NATS nkey seed."`
	CA    string `name:"nats-ca" placeholder:"FILE" help:"Insist on TLS, and trust these certificates instead of the system's."`
	Cert  string `name:"nats-cert" placeholder:"FILE" help:"A TLS client certificate."`
	Key   string `name:"nats-key" placeholder:"FILE" help:"Its private key."`
}

func (f natsFlags) options(log zerolog.Logger) (remote.Options, error) {
	version, err := exactVersion()
	return remote.Options{
		URL: f.URL, Creds: f.Creds, NKey: f.NKey, CA: f.CA, Cert: f.Cert, Key: f.Key, Version: version, Log: log,
	}, err
}

// clientFlags are those of a command that can hand its solves to workers.
type clientFlags struct {
	Server natsFlags     `embed:""`
	Wait   time.Duration `name:"nats-wait" default:"30s" help:"How long to wait while there is no worker or no server."`
}

// client returns nil without --nats.
func (f clientFlags) client(log zerolog.Logger, retried bool) (*remote.Client, error) {
	if f.Server.URL == "" {
		return nil, nil
	}
	if f.Wait < 0 {
		return nil, errors.New("--nats-wait must not be negative")
	}
	opts, err := f.Server.options(log)
	if err != nil {
		return nil, err
	}
	return remote.NewClient(opts, remote.Patience{Wait: f.Wait, Retried: retried})
}

// pricer returns nil, and so prices here, without --nats.
func (f clientFlags) pricer(log zerolog.Logger, retried bool) (job.PriceFunc, error) {
	client, err := f.client(log, retried)
	if client == nil {
		return nil, err
	}
	return client.Price, nil
}

// childVariable takes a daemon's NATS options to its children. Every user could
// read a password on their command lines.
const childVariable = "_HHWDESK_CHILD_NATS"

type childOptions struct {
	Flags   clientFlags
	Retried bool
}

// daemonPricer also readies the daemon's children, and warns at once of what would hold up a file.
func (c *watchCommand) daemonPricer(ctx context.Context, log zerolog.Logger) (job.PriceFunc, error) {
	flags, retried := c.NATS, !c.Once
	flags.Wait = min(flags.Wait, c.TimeLimit/2) // Waiting must not get a file set aside.
	text, err := json.Marshal(childOptions{flags, retried})
	if err := errors.Join(err, os.Setenv(childVariable, string(text))); err != nil {
		return nil, err
	}
	client, err := flags.client(log, retried)
	if client == nil {
		return nil, err
	}
	if retried {
		go client.Check(ctx)
	}
	return client.Price, nil
}

// childPricer logs nothing, since its daemon takes what a child prints for the cause of its death.
func childPricer() (job.PriceFunc, error) {
	var opts childOptions
	if err := json.Unmarshal([]byte(os.Getenv(childVariable)), &opts); err != nil {
		return nil, errors.New("--child is only for a daemon's own use")
	}
	return opts.Flags.pricer(zerolog.Nop(), opts.Retried)
}
