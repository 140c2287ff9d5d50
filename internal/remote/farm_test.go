package remote

import (
	"bytes"
	"context"
	"errors"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	natsd "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"hhwdesk/pricer"
)

// quickBeat is for the tests that wait for beats to pass.
const quickBeat = 60 * time.Millisecond

type priceFunc = func(context.Context, []pricer.Request, pricer.Options) ([]pricer.Result, error)

// A farm is a server on loopback, and the log of its clients and workers.
type farm struct {
	t      *testing.T
	config natsd.Options
	server *natsd.Server
	opts   Options

	mu  sync.Mutex
	log bytes.Buffer
}

func newFarm(t *testing.T, beat time.Duration, changes ...func(*natsd.Options)) *farm {
	t.Parallel()
	f := &farm{t: t, config: natsd.Options{Host: "127.0.0.1", Port: -1, JetStream: true, StoreDir: t.TempDir(), NoSigs: true}}
	for _, change := range changes {
		change(&f.config)
	}
	f.startServer()
	t.Cleanup(f.stopServer)
	f.config.Port = f.server.Addr().(*net.TCPAddr).Port
	f.opts = Options{URL: f.server.ClientURL(), Version: "1.0.0", Log: zerolog.New(f), beat: beat}
	return f
}

func (f *farm) startServer() {
	var err error
	f.server, err = natsd.NewServer(f.config.Clone())
	must(f.t, err)
	if f.server.Start(); !f.server.ReadyForConnections(time.Minute) {
		f.t.Fatal("the server did not start")
	}
}

func (f *farm) stopServer() {
	f.server.Shutdown()
	f.server.WaitForShutdown()
}

func (f *farm) Write(line []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.Write(line)
}

func (f *farm) logged(text string) int {
	f.mu.Lock()
	defer f.mu.Unlock()
	return strings.Count(f.log.String(), text)
}

func (f *farm) await(what string, holds func() bool) {
	f.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.t.Fatalf("gave up waiting for %s:\n%s", what, &f.log)
		}
	}
}

func (f *farm) awaitLog(text string, times int) {
	f.t.Helper()
	f.await(text, func() bool { return f.logged(text) >= times })
}

func (f *farm) connect() *nats.Conn {
	conn, err := nats.Connect(f.opts.URL)
	must(f.t, err)
	f.t.Cleanup(conn.Close)
	return conn
}

func (f *farm) stream() jetstream.Stream {
	stream, err := openStream(f.t.Context(), f.connect())
	must(f.t, err)
	return stream
}

func (f *farm) hasStream() bool {
	info, err := f.server.Jsz(nil)
	return err == nil && info.Streams > 0
}

func tickets(t *testing.T, stream jetstream.Stream) jetstream.StreamState {
	info, err := stream.Info(t.Context())
	must(t, err)
	return info.State
}

// A cable is a process's network. Once it is cut, the process is as good as killed.
type cable struct {
	mu    sync.Mutex
	conns []net.Conn
	isCut bool
}

func (c *cable) Dial(network, address string) (net.Conn, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.isCut {
		return nil, errors.New("the cable is cut")
	}
	conn, err := net.Dial(network, address)
	if err == nil {
		c.conns = append(c.conns, conn)
	}
	return conn, err
}

func (c *cable) cut() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.isCut = true
	for _, conn := range c.conns {
		_ = conn.Close()
	}
}

func plug(s *server) *cable {
	c := &cable{}
	s.security = append(s.security, nats.SetCustomDialer(c))
	return c
}

type testWorker struct {
	*worker
	cable *cable
	stop  context.CancelFunc
}

func (w *testWorker) kill() {
	w.cable.cut()
	w.stop()
}

func (f *farm) startWorker(cores int, price priceFunc, changes ...func(*worker)) *testWorker {
	w, err := newWorker(f.opts)
	must(f.t, err)
	w.cores, w.price = cores, price
	for _, change := range changes {
		change(w)
	}
	ctx, stop := context.WithCancel(f.t.Context())
	started := &testWorker{w, plug(w.server), stop}
	var working sync.WaitGroup
	working.Go(func() { _ = w.work(ctx) })
	f.t.Cleanup(working.Wait)
	return started
}

func (f *farm) client(patience Patience) *Client {
	c, err := NewClient(f.opts, patience)
	must(f.t, err)
	return c
}

func (f *farm) patientClient() *Client { return f.client(Patience{Wait: time.Minute}) }

// begin starts pricing, and returns a function that waits for the results.
func (f *farm) begin(requests []pricer.Request) func() []pricer.Result {
	var (
		results []pricer.Result
		err     error
		pricing sync.WaitGroup
		client  = f.patientClient()
	)
	pricing.Go(func() { results, err = client.Price(f.t.Context(), requests, pricer.Options{}) })
	return func() []pricer.Result {
		f.t.Helper()
		pricing.Wait()
		must(f.t, err)
		return results
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func heston() *pricer.Model {
	return &pricer.Model{Spot: 100, V0: 0.04, KappaV: 2, ThetaV: 0.04, SigmaV: 0.3, RhoSV: -0.5, Rate: pricer.FlatCurve(0.03)}
}

// solves returns n requests that share no work, struck at first and upwards.
func solves(first float64, n int) []pricer.Request {
	requests := make([]pricer.Request, n)
	for i := range requests {
		model := heston()
		model.KappaV += float64(i) / 1000
		contract := pricer.Contract{Type: pricer.Put, Exercise: pricer.European, Strike: first + float64(i), Maturity: 1}
		requests[i] = pricer.Request{Model: model, Contract: contract, Method: pricer.SCF}
	}
	return requests
}

// strikes prices each request at its strike, and says that this took a second.
func strikes(_ context.Context, requests []pricer.Request, _ pricer.Options) ([]pricer.Result, error) {
	results := make([]pricer.Result, len(requests))
	for i, r := range requests {
		results[i] = pricer.Result{Quote: pricer.Quote{Status: pricer.OK, Price: r.Contract.Strike}, Seconds: 1}
	}
	return results, nil
}

func wantStrikes(t *testing.T, requests []pricer.Request, results []pricer.Result) {
	t.Helper()
	for i, r := range requests {
		if got := results[i]; got.Status != pricer.OK || got.Price != r.Contract.Strike {
			t.Fatalf("strike %g: got %+v", r.Contract.Strike, got)
		}
	}
}
