package remote

import (
	"context"
	"sync/atomic"
	"time"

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

// Check returns what would keep a task from being priced just now.
func (c *Client) Check(ctx context.Context) error {
	quiet := &Client{server: c.server}
	r := newRun(quiet, nil, nil)
	return r.serve(ctx, func() bool { return r.roster.cores() > 0 })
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

// wait is the patience of a run. One that has nothing to lose ends at once if
// that gets the trouble shown, or if another run has already waited in vain.
func (c *Client) wait(started bool) time.Duration {
	if !started && c.gaveUp.Load() != c.patience.Retried {
		return 0
	}
	return c.patience.Wait
}
