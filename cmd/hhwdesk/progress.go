package main

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

const (
	progressDelay = 500 * time.Millisecond
	progressCells = 40
)

// A progress is a bar that appears only once the work has proved long. Errors
// in drawing it are of no consequence. It is drawn here because the usual
// library links net/http, which slows every start of the program.
type progress struct {
	mu      sync.Mutex
	screen  io.Writer
	timer   *time.Timer
	percent int
	due     bool   // The delay has passed.
	cleared bool   // The work is over.
	shown   string // What is on the screen.
}

func newProgress(screen io.Writer, delay time.Duration) *progress {
	p := &progress{screen: screen}
	p.timer = time.AfterFunc(delay, func() { p.change(func() { p.due = true }) })
	return p
}

// update stops short of 100%, since the results are still to be laid out.
func (p *progress) update(done, total int) {
	p.change(func() { p.percent = 99 * min(done, total) / max(total, 1) })
}

func (p *progress) clear() {
	p.timer.Stop()
	p.change(func() { p.cleared = true })
}

// change applies edit, and redraws the line if it now reads differently.
func (p *progress) change(edit func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	edit()
	var line string
	if p.due && !p.cleared {
		line = fmt.Sprintf("pricing %2d%% |%-*s|", p.percent, progressCells, strings.Repeat("█", p.percent*progressCells/100))
	}
	if line != p.shown {
		// The padding wipes the last line, and the cursor goes back for the next.
		_, _ = fmt.Fprintf(p.screen, "\r%-*s\r", len([]rune(p.shown)), line)
		p.shown = line
	}
}
