package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
)

// A farm is a nats-server on loopback, and one-thread workers.
type farm struct {
	flag    string // For its clients.
	server  *background
	workers []*background
}

func (l *lab) startFarm(workers int) (*farm, error) {
	store, err := os.MkdirTemp(l.scratch, "nats")
	if err != nil {
		return nil, err
	}
	program, err := exec.LookPath("nats-server")
	if err != nil {
		program = "/usr/sbin/nats-server" // Debian's, which is not on every user's path.
	}
	server, address, err := startUntil("client connections on ", program, "-js", "-a", "127.0.0.1", "-p", "-1", "-sd", store)
	if err != nil {
		return nil, err
	}
	f := &farm{flag: "--nats=" + address, server: server}
	for range workers {
		worker, _, err := startUntil(`"ready"`, l.program, "worker", "--threads=1", f.flag)
		if err != nil {
			f.stop()
			return nil, err
		}
		f.workers = append(f.workers, worker)
	}
	return f, nil
}

// stop returns how many tasks the workers priced, and the server's processor time.
func (f *farm) stop() (tasks int, serverSeconds float64) {
	for _, worker := range f.workers {
		var last struct{ Tasks int }
		_ = json.Unmarshal(worker.stop(), &last) // Anything more than its last line counts as no tasks.
		tasks += last.Tasks
	}
	f.server.stop()
	return tasks, processorSeconds(f.server.command.ProcessState)
}

// A background is a program that runs until it is stopped, and logs little.
type background struct {
	command *exec.Cmd
	log     *bufio.Reader
}

// startUntil returns once the program has logged a text, with the rest of that line.
func startUntil(text, program string, arguments ...string) (*background, string, error) {
	command := exec.Command(program, arguments...)
	log, err := command.StderrPipe()
	if err != nil {
		return nil, "", err
	}
	if err := command.Start(); err != nil {
		return nil, "", err
	}
	b := &background{command, bufio.NewReader(log)}
	for said := ""; ; {
		line, err := b.log.ReadString('\n')
		if _, rest, found := strings.Cut(line, text); found {
			return b, strings.TrimSpace(rest), nil
		}
		if said += line; err != nil {
			return nil, "", fmt.Errorf("%s ended: %w\n%s", program, command.Wait(), said)
		}
	}
}

// stop returns the rest of the log.
func (b *background) stop() []byte {
	if b.command.Process.Signal(os.Interrupt) != nil {
		_ = b.command.Process.Kill()
	}
	rest, _ := io.ReadAll(b.log)
	_ = b.command.Wait()
	return rest
}
