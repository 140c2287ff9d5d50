package remote

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"hhwdesk/pricer"
)

// Patience says how long a client goes on without a usable worker.
type Patience struct {
	Wait time.Duration
	// Retried says that the caller shows a failure and tries again, as the daemon does.
	Retried bool
}

// A Client hands solves to workers. It may be used concurrently.
type Client struct {
	*server
	patience Patience
	gaveUp   atomic.Bool // Since a worker was last heard.
	troubles notices     // Likewise.
	refusals notices
}

// NewClient checks the options. It connects only when there is something to price.
func NewClient(opts Options, patience Patience) (*Client, error) {
	s, err := newServer(opts)
	if err != nil {
		return nil, err
	}
	return &Client{server: s, patience: patience}, nil
}

// Price gives the results of pricer.Price, but for their Seconds. It also fails
// if the server cannot be used, or no worker can for too long.
func (c *Client) Price(ctx context.Context, requests []pricer.Request, opts pricer.Options) ([]pricer.Result, error) {
	r := newRun(c, requests, opts.Progress)
	rows := unsolved(len(requests), r.backlog.solves)
	settled, err := pricer.Price(ctx, pick(requests, rows), pricer.Options{})
	if err != nil {
		return nil, err
	}
	r.record(rows, settled)
	if r.isDone() {
		return r.results, nil
	}
	if err := r.serve(ctx, r.isDone); err != nil {
		return nil, err
	}
	return r.results, nil
}

// Check logs what would keep a task from being priced just now, if anything.
func (c *Client) Check(ctx context.Context) {
	r := newRun(&Client{server: c.server}, nil, nil)
	err := r.serve(ctx, func() bool { return r.roster.cores() > 0 })
	if err != nil && ctx.Err() == nil && c.troubles.isNew(err.Error()) {
		c.Log.Warn().Msg(err.Error())
	}
}

// unsolved returns the rows that are in no solve.
func unsolved(n int, solves [][]int) (rows []int) {
	solved := make([]bool, n)
	for _, solve := range solves {
		for _, row := range solve {
			solved[row] = true
		}
	}
	for row := range n {
		if !solved[row] {
			rows = append(rows, row)
		}
	}
	return rows
}

// dial waits for a server that is away as a run waits for a worker.
func (c *Client) dial(ctx context.Context) (*nats.Conn, error) {
	for start := time.Now(); ctx.Err() == nil; pause(ctx, c.beat) {
		conn, err := c.connect("client")
		if err == nil || c.isRefusal(err) {
			return conn, err
		}
		if err := c.endure(err, time.Since(start), false); err != nil {
			return nil, err
		}
	}
	return nil, ctx.Err()
}

// endure logs a trouble, and returns it once it has lasted too long. A run that
// has not started has nothing to lose, so it may give up at once.
func (c *Client) endure(trouble error, lasted time.Duration, started bool) error {
	wait, isNew := c.patience.Wait, c.troubles.isNew(trouble.Error())
	toBeShown := c.patience.Retried && !c.gaveUp.Load()
	waitedInVain := !c.patience.Retried && c.gaveUp.Load()
	if lasted >= wait || !started && (toBeShown || waitedInVain) {
		c.gaveUp.Store(true)
		return trouble
	}
	if isNew {
		c.Log.Warn().Msgf("%v (waiting up to %v)", trouble, wait)
	}
	return nil
}

// relieve ends a time of trouble.
func (c *Client) relieve() {
	c.gaveUp.Store(false)
	if c.troubles.forget() {
		c.Log.Info().Msg("a worker is available")
	}
}
