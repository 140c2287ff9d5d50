package remote

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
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

	problem  atomic.Value // A string: why it can take no tickets.
	refusals notices
	priced   atomic.Int64 // Tasks.
}

// Work prices clients' tasks until ctx ends, and then hands back those that it
// holds. It fails only on unusable options: it waits for a server that is away.
func Work(ctx context.Context, opts Options) error {
	s, err := newServer(opts)
	if err != nil {
		return err
	}
	w := &worker{server: s, cores: runtime.GOMAXPROCS(0), price: pricer.Price}
	w.work(ctx)
	return nil
}

func (w *worker) work(ctx context.Context) {
	w.id = rand.Text()
	for ctx.Err() == nil {
		conn, err := w.connect("worker")
		if err == nil {
			err = w.serve(ctx, conn)
			conn.Close()
		}
		w.stumble(ctx, err)
	}
	w.Log.Info().Int64("tasks", w.priced.Load()).Msg("stopped")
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

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// serve asks for one ticket at a time, and only for a free core. The server
// answers such requests in turn, so idle workers come before busy ones.
func (w *worker) serve(ctx context.Context, conn *nats.Conn) error {
	if _, err := conn.Subscribe(rollSubject, w.answerRoll); err != nil {
		return err
	}
	var holds sync.WaitGroup
	defer holds.Wait()
	busy := make(chan struct{}, w.cores)
	for queue := jetstream.Consumer(nil); !conn.IsClosed(); {
		if queue == nil {
			var err error
			if queue, err = w.openQueue(ctx, conn); err != nil {
				w.stumble(ctx, err)
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case busy <- struct{}{}:
		}
		t, m, err := w.nextTicket(ctx, queue)
		switch {
		case err != nil:
			queue = nil // The server may have lost it.
			<-busy
		case t.Alone && len(busy) > 1:
			_ = m.Nak()
			<-busy
			w.drain(ctx, busy)
		case t.Alone:
			w.take(ctx, conn, t, m)
			<-busy
		default:
			holds.Go(func() {
				w.take(ctx, conn, t, m)
				<-busy
			})
		}
	}
	return fmt.Errorf("the NATS server at %s closed the connection", w.name)
}

// drain gives the tasks under way a while to end, to make room for one that must run alone.
func (w *worker) drain(ctx context.Context, busy chan struct{}) {
	for end := time.Now().Add(w.lease()); len(busy) > 0 && ctx.Err() == nil && time.Now().Before(end); {
		pause(ctx, w.beat/10)
	}
}

func (w *worker) openQueue(ctx context.Context, conn *nats.Conn) (jetstream.Consumer, error) {
	if !conn.IsConnected() {
		return nil, fmt.Errorf("the connection to the NATS server at %s is lost", w.name)
	}
	stream, err := w.openStream(ctx, conn)
	if err != nil {
		return nil, err
	}
	name := w.build.queue()
	queue, err := stream.Consumer(ctx, name)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		queue, err = stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: name, Description: "hhwdesk " + w.Version, FilterSubject: ticketPrefix + name,
			AckWait: w.lease(), MaxAckPending: -1, MaxWaiting: 1 << 16, InactiveThreshold: time.Hour,
		})
	}
	if err != nil {
		return nil, fmt.Errorf("cannot join the queue on the NATS server at %s: %w", w.name, err)
	}
	if w.problem.Swap("") != "" {
		w.Log.Info().Str("server", w.name).Str("version", w.Version).Int("threads", w.cores).Msg("ready")
	}
	return queue, nil
}

// nextTicket fails if none comes soon.
func (w *worker) nextTicket(ctx context.Context, queue jetstream.Consumer) (ticket, jetstream.Msg, error) {
	if queue == nil {
		return ticket{}, nil, jetstream.ErrConsumerNotFound
	}
	ctx, cancel := context.WithTimeout(ctx, w.lease()/2)
	defer cancel()
	m, err := queue.Next(jetstream.FetchContext(ctx))
	if err != nil {
		if !errors.Is(err, nats.ErrTimeout) {
			pause(ctx, w.beat/10)
		}
		return ticket{}, nil, err
	}
	t, err := decode[ticket](m.Data())
	if err != nil || !isRunID(t.Run) {
		w.Log.Warn().Msg("dropped a malformed ticket")
		_ = m.Ack()
		return ticket{}, nil, errMalformed
	}
	return t, m, nil
}

// isRunID keeps a ticket from naming any subject but a run's.
func isRunID(id string) bool {
	for _, c := range id {
		if (c < 'A' || c > 'Z') && (c < '0' || c > '9') {
			return false
		}
	}
	return id != "" && len(id) <= 64
}

func (w *worker) answerRoll(m *nats.Msg) {
	var client presence
	if json.Unmarshal(m.Data, &client) != nil {
		return
	}
	if client.build != w.build && w.refusals.isNew(client.String()) {
		w.Log.Warn().Msgf("a client of version %v refuses this worker, since it is version %v", client.build, w.build)
	}
	problem, _ := w.problem.Load().(string)
	reply, _ := json.Marshal(presence{w.build, w.id, w.cores, problem})
	_ = m.Respond(reply) // The client will ask again.
}
