package main

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"
)

//go:embed quantlib_peer.py
var peerScript string

// build compiles hhwdesk into dir, as it is shipped, and returns its path.
func build(dir string) (string, error) {
	command := exec.Command("go", "build", "-o", dir, "hhwdesk/cmd/hhwdesk")
	command.Env = append(os.Environ(), "CGO_ENABLED=0")
	if _, err := output(command); err != nil {
		return "", err
	}
	return exec.LookPath(filepath.Join(dir, "hhwdesk"))
}

func measure(b benchmark, program string, o options) (outcome, error) {
	trade, err := findTrade(filepath.Join("testdata", b.file), b.id)
	if err != nil {
		return outcome{}, err
	}
	result := outcome{benchmark: b}
	trade["tolerance_bp"] = fmt.Sprint(b.toleranceBP)
	book := filepath.Join(filepath.Dir(program), b.id+".csv")
	if err := errors.Join(
		trade.scan("spot", &result.spot), trade.scan("expected", &result.expected),
		trade.scan("expected_error", &result.expectedError), trade.save(book),
	); err != nil {
		return outcome{}, err
	}
	if result.ours, err = median(o.runs, func() (sample, error) { return timeProduct(program, book, b.threads) }); err != nil {
		return outcome{}, err
	}
	result.peer, err = median(o.peerRuns, func() (sample, error) { return timePeer(o.python, trade) })
	return result, err
}

func median(runs int, take func() (sample, error)) (sample, error) {
	samples := make([]sample, max(runs, 1))
	for i := range samples {
		var err error
		if samples[i], err = take(); err != nil {
			return sample{}, err
		}
	}
	slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(a.Seconds, b.Seconds) })
	return samples[len(samples)/2], nil
}

// timeProduct times one whole hhwdesk process on a book of one trade.
func timeProduct(program, book string, threads int) (sample, error) {
	command := exec.Command(program, "price", book, "--out", "-", "--methods", "HTFD", "--threads", strconv.Itoa(threads))
	start := time.Now()
	printed, err := output(command)
	s := sample{Seconds: time.Since(start).Seconds()}
	if err != nil {
		return s, err
	}
	results, err := parseRecords(printed)
	if err != nil {
		return s, err
	}
	if len(results) != 1 || results[0]["status"] != "ok" {
		return s, fmt.Errorf("want one ok price, got:\n%s", printed)
	}
	err = results[0].scan("price", &s.Price)
	return s, err
}

// timePeer times one QuantLib solve.
func timePeer(python string, trade record) (s sample, err error) {
	cells, err := json.Marshal(trade)
	if err != nil {
		return s, err
	}
	command := exec.Command(python, "-c", peerScript)
	command.Stdin = bytes.NewReader(cells)
	printed, err := output(command)
	if err != nil {
		return s, fmt.Errorf("running QuantLib (Debian's quantlib-python): %w", err)
	}
	err = json.Unmarshal(printed, &s)
	return s, err
}

// output returns what a command prints, or an error with all that it said.
func output(command *exec.Cmd) ([]byte, error) {
	var complaints bytes.Buffer
	command.Stderr = &complaints
	printed, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s%s", command.Args[0], err, printed, &complaints)
	}
	return printed, nil
}
