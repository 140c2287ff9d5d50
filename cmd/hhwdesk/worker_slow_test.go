//go:build slow && unix

package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"hhwdesk/daemon/job"
)

// A realServer is a nats-server process on loopback.
type realServer struct {
	*launched
	t           *testing.T
	port, store string
}

func startRealServer(t *testing.T) *realServer {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, listener.Close())
	s := &realServer{t: t, port: fmt.Sprint(listener.Addr().(*net.TCPAddr).Port), store: t.TempDir()}
	s.start()
	return s
}

func (s *realServer) start() {
	program, err := exec.LookPath("nats-server")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/nats-server"); err != nil {
			s.t.Skip("nats-server is not installed")
		}
	}
	s.launched = launch(s.t, program, "-js", "-a", "127.0.0.1", "-p", s.port, "-sd", s.store).awaitSaying("Server is ready")
}

func (s *realServer) flag() string { return "--nats=127.0.0.1:" + s.port }

// awaitTask waits until a worker has fetched a task and called again.
func (s *realServer) awaitTask() {
	conn, err := nats.Connect("127.0.0.1:" + s.port)
	must(s.t, err)
	defer conn.Close()
	calls, err := conn.SubscribeSync("hhwdesk.runs.*.call")
	must(s.t, err)
	for range 2 {
		_, err = calls.NextMsg(time.Minute)
		must(s.t, err)
	}
}

// simulations returns a book of solves, each with the given number of paths.
func simulations(t *testing.T, paths ...int) string {
	book := []byte("type,strike,maturity,spot,v0,kappa_v,theta_v,sigma_v,rho_sv,rate,sigma_r,methods,time_steps,paths,seed\n")
	for i, n := range paths {
		book = fmt.Appendf(book, "put,100,1,100,0.04,2,0.04,0.3,-0.5,0.03,0,AMC,1000,%d,%d\n", n, i)
	}
	return dropBook(t, "a.csv", book)
}

func wantLocalPrices(t *testing.T, book string) {
	t.Helper()
	local := launch(t, "hhwdesk", "price", book, "--out=-")
	local.wantExit(0, "")
	if got, want := pricesIn([]byte(textOf(job.ResultPath(book)))), pricesIn([]byte(local.said())); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

const (
	longPaths    = 300_000 // For seconds.
	endlessPaths = 10_000_000
)

func TestKilledWorkersTaskGoesToAnother(t *testing.T) {
	server, book := startRealServer(t), simulations(t, longPaths)
	first := launchWorker(t, server.flag(), "--threads=1")
	price := launch(t, "hhwdesk", "price", book, server.flag())
	server.awaitTask()
	second := launchWorker(t, server.flag(), "--threads=1")
	first.kill()
	price.wantExit(0, "attempt 1 of 3 at a task failed: its worker died")
	must(t, second.command.Process.Signal(syscall.SIGTERM))
	second.wantExit(0, `"tasks":1`)
	wantLocalPrices(t, book)
}

func TestTaskWhoseWorkersAllDieBecomesErrorRow(t *testing.T) {
	server, book := startRealServer(t), simulations(t, 1000, endlessPaths, 1000)
	price := launch(t, "hhwdesk", "price", book, server.flag())
	for attempt := 1; attempt <= 3; attempt++ {
		worker := launchWorker(t, server.flag(), "--threads=2")
		server.awaitTask()
		server.awaitTask()
		worker.kill()
		price.awaitSaying(fmt.Sprint("attempt ", attempt))
	}
	launchWorker(t, server.flag())
	price.wantExit(1, "3 trades, 1 failed")
	if table := textOf(job.ResultPath(book)); strings.Count(table, ",ok,") != 2 || !strings.Contains(table, "3,AMC,error,,") {
		t.Errorf("got %s", table)
	}
}

func TestKilledOrFrozenServerLosesNothing(t *testing.T) {
	server, book := startRealServer(t), simulations(t, slices.Repeat([]int{longPaths / 5}, 8)...)
	launchWorker(t, server.flag(), "--threads=1")
	price := launch(t, "hhwdesk", "price", book, server.flag())
	for _, wipe := range []bool{false, true} {
		server.awaitTask()
		if server.kill(); wipe {
			must(t, os.RemoveAll(server.store))
		}
		server.start()
	}
	server.awaitTask()
	must(t, server.command.Process.Signal(syscall.SIGSTOP))
	price.awaitSaying("passes no messages on")
	time.Sleep(4 * time.Second) // Until a silent worker would be taken for dead.
	must(t, server.command.Process.Signal(syscall.SIGCONT))
	if price.wantExit(0, ""); strings.Contains(price.said(), "attempt") {
		t.Error("a task was blamed")
	}
	wantLocalPrices(t, book)
}

func TestKilledClientFreesItsWorker(t *testing.T) {
	server, book := startRealServer(t), simulations(t, 1000)
	launchWorker(t, server.flag(), "--threads=1")
	client := launch(t, "hhwdesk", "price", simulations(t, endlessPaths, endlessPaths, endlessPaths), server.flag())
	server.awaitTask()
	client.kill()
	launch(t, "hhwdesk", "price", book, server.flag()).wantExit(0, "")
	wantLocalPrices(t, book)
}
