package main

import (
	"errors"
	"os"

	"hhwdesk/internal/remote"
)

type workerCommand struct {
	NATS natsFlags `embed:""`
}

// Run prices other machines' solves until a signal.
func (c *workerCommand) Run() error {
	if c.NATS.URL == "" {
		return errors.New("a worker needs --nats URL")
	}
	opts, err := c.NATS.options(newLogger(os.Stderr, isTerminal(os.Stderr)))
	if err != nil {
		return err
	}
	ctx, stop := untilSignal()
	defer stop()
	return remote.Work(ctx, opts)
}
