package remote

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"hhwdesk/pricer"
)

// A worker holds at most one task for each of its cores.
type worker struct {
	*server
	id    string
	cores int
	price func(context.Context, []pricer.Request, pricer.Options) ([]pricer.Result, error)

	busy    chan struct{} // One for each task that it holds or is asking for.
	holds   sync.WaitGroup
	solving atomic.Int32 // Tasks.

	problem  atomic.Value // A string: why it can take no tickets.
	refusals notices
	priced   atomic.Int64 // Tasks.
}

// Work prices clients' tasks until ctx ends, and then hands back those that it
// holds. It fails only on wrong options: it waits for a server that is away.
func Work(ctx context.Context, opts Options) error {
	w, err := newWorker(opts)
	if err != nil {
		return err
	}
	return w.work(ctx)
}

func newWorker(opts Options) (*worker, error) {
	s, err := newServer(opts)
	return &worker{server: s, id: rand.Text(), cores: runtime.GOMAXPROCS(0), price: pricer.Price}, err
}

func (w *worker) work(ctx context.Context) error {
	for ctx.Err() == nil {
		conn, err := w.connect("worker")
		if w.isRefusal(err) {
			return err
		}
		if err == nil {
			err = w.serve(ctx, conn)
			conn.Close()
		}
		w.stumble(ctx, err)
	}
	w.Log.Info().Int64("tasks", w.priced.Load()).Msg("stopped")
	return nil
}

// stumble logs a problem once, however often it is met, and pauses.
func (w *worker) stumble(ctx context.Context, err error) {
	if ctx.Err() != nil {
		return
	}
	if w.problem.Swap(err.Error()) != err.Error() {
		w.Log.Error().Err(err).Bool("retrying", true).Msg("cannot take tasks")
	}
	pause(ctx, w.beat)
}

// serve asks for one ticket at a time, and only for a free core. The server
// answers such requests in turn, so idle workers come before busy ones.
func (w *worker) serve(ctx context.Context, conn *nats.Conn) error {
	if _, err := conn.Subscribe(rollSubject, w.answerRoll); err != nil {
		return err
	}
	w.busy = make(chan struct{}, w.cores)
	defer w.holds.Wait()
	for ctx.Err() == nil && !conn.IsClosed() {
		queue, err := w.openQueue(ctx, conn)
		if err != nil {
			w.stumble(ctx, err)
			continue
		}
		if w.problem.Swap("") != "" {
			w.Log.Info().Str("server", w.name).Str("version", w.Version).Int("threads", w.cores).Msg("ready")
		}
		// When no ticket comes, the server may have lost the queue.
		for w.awaitCore(ctx) {
			t, m, err := w.nextTicket(ctx, queue)
			if err != nil {
				<-w.busy
				break
			}
			w.start(ctx, conn, t, m)
		}
	}
	return w.lost()
}

func (w *worker) awaitCore(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case w.busy <- struct{}{}:
		return true
	}
}

// start returns when the worker may take another ticket.
func (w *worker) start(ctx context.Context, conn *nats.Conn, t ticket, m jetstream.Msg) {
	take := func() {
		w.take(ctx, conn, t, m)
		<-w.busy
	}
	switch {
	case !t.Alone:
		w.holds.Go(take)
	case len(w.busy) == 1:
		take()
	default:
		_ = m.Nak()
		<-w.busy
		w.drain(ctx)
	}
}

// drain gives the tasks under way a while to end, to make room for one that must run alone.
func (w *worker) drain(ctx context.Context) {
	for end := time.Now().Add(w.lease()); len(w.busy) > 0 && ctx.Err() == nil && time.Now().Before(end); {
		pause(ctx, w.beat/10)
	}
}

func (w *worker) answerRoll(m *nats.Msg) {
	var client presence
	if json.Unmarshal(m.Data, &client) != nil {
		return
	}
	if client.build != w.build && w.refusals.isNew(client.queue()) {
		w.Log.Warn().Msgf("this worker is version %s, and so is refused by a client of version %s",
			w.build.beside(client.build), client.beside(w.build))
	}
	problem, _ := w.problem.Load().(string)
	reply, _ := json.Marshal(presence{w.build, w.id, w.cores, problem})
	_ = m.Respond(reply) // The client will ask again.
}
