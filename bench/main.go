// Bench times hhwdesk beside QuantLib in one run, and prints both errors.
// Run it from the repository's root, with Debian's quantlib-python installed:
//
//	go run ./bench
//
// It exits with 1 if a target is missed, and 2 if it cannot measure.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
)

// A benchmark is one reference trade, priced by both programs.
type benchmark struct {
	file, id    string  // The trade, in testdata.
	toleranceBP float64 // What hhwdesk is asked for, and must reach.
	threads     int
	target      float64 // The least ratio of QuantLib's time to hhwdesk's.
}

var benchmarks = []benchmark{
	{file: "paper.csv", id: "american-neg", toleranceBP: 0.5, threads: 1, target: 30},
	{file: "paper.csv", id: "american-zero", toleranceBP: 0.5, threads: 1, target: 30},
	{file: "paper.csv", id: "american-pos", toleranceBP: 0.5, threads: 1, target: 30},
}

// debianPython is the interpreter that quantlib-python installs for.
const debianPython = "/usr/bin/python3"

type options struct {
	only, python   string
	runs, peerRuns int
}

func main() {
	var o options
	flag.StringVar(&o.only, "only", "", "run only the benchmarks whose id contains this `text`")
	flag.StringVar(&o.python, "python", debianPython, "an interpreter that has QuantLib")
	flag.IntVar(&o.runs, "runs", 15, "runs of hhwdesk for each benchmark")
	flag.IntVar(&o.peerRuns, "quantlib-runs", 3, "runs of QuantLib for each benchmark")
	flag.Parse()
	met, err := run(o, os.Stdout)
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
	if !met {
		os.Exit(1)
	}
}

func run(o options, out io.Writer) (allMet bool, err error) {
	scratch, err := os.MkdirTemp("", "hhwdesk-bench")
	if err != nil {
		return false, err
	}
	defer os.RemoveAll(scratch)
	program, err := build(scratch)
	if err != nil {
		return false, err
	}
	var outcomes []outcome
	for _, b := range benchmarks {
		if !strings.Contains(b.id, o.only) {
			continue
		}
		fmt.Fprintln(os.Stderr, "timing", b.id)
		result, err := measure(b, program, o)
		if err != nil {
			return false, fmt.Errorf("%s: %w", b.id, err)
		}
		outcomes = append(outcomes, result)
	}
	if len(outcomes) == 0 {
		return false, fmt.Errorf("no benchmark's id contains %q", o.only)
	}
	return report(outcomes, out)
}

func report(outcomes []outcome, out io.Writer) (allMet bool, err error) {
	allMet = true
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "benchmark\tthreads\thhwdesk ms\terror bp\tQuantLib ms\terror bp\tratio\ttarget\tverdict")
	for _, o := range outcomes {
		fmt.Fprintf(table, "%s\t%d\t%.1f\t%+.2f\t%.0f\t%+.2f\t%.0f\t%g\t%s\n", o.id, o.threads,
			1000*o.ours.Seconds, o.errorBP(o.ours), 1000*o.peer.Seconds, o.errorBP(o.peer), o.ratio(), o.target, o.verdict())
		allMet = allMet && o.verdict() == met
	}
	fmt.Fprintln(table, "\nMedian wall times: hhwdesk's whole process, QuantLib's solve alone on its default grid.")
	fmt.Fprintln(table, "Errors are from the reference price, in basis points of spot.")
	return allMet, table.Flush()
}
