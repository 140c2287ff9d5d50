// Bench times hhwdesk beside QuantLib in one run, and prints a Markdown table
// of the times, both errors and the targets. Run it from the repository's root,
// with Debian's quantlib-python, libquantlib0-dev, g++ and nats-server installed:
//
//	go run ./bench              # every group
//	go run ./bench -only paper  # some groups
//	go run ./bench -plot        # only redraw the plot of error against time
//	go run ./bench -docs        # refresh the performance page and its plot
//
// It exits with 1 if a target is missed, and 2 if it cannot measure.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
)

// debianPython is the interpreter that quantlib-python installs for.
const debianPython = "/usr/bin/python3"

type options struct {
	only, python string
	rounds       int
	plot, docs   bool
}

func main() {
	var o options
	flag.StringVar(&o.only, "only", "", "run only these `groups`, from "+groupNames())
	flag.StringVar(&o.python, "python", debianPython, "an interpreter that has QuantLib")
	flag.IntVar(&o.rounds, "rounds", 3, "turns that each program takes in a comparison")
	flag.BoolVar(&o.plot, "plot", false, "only draw "+plotPath)
	flag.BoolVar(&o.docs, "docs", false, "also write the table into "+pagePath+" and draw its plot")
	flag.Parse()
	rows, err := run(o)
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
	if slices.ContainsFunc(rows, row.missed) {
		os.Exit(1)
	}
}

func run(o options) ([]row, error) {
	if o.docs && (o.only != "" || o.plot) {
		return nil, errors.New("-docs takes every figure from one run, so it goes without -only and -plot")
	}
	chosen, err := chooseGroups(o.only)
	if err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp("", "hhwdesk-bench")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	l, err := newLab(scratch, o)
	if err != nil {
		return nil, err
	}
	if o.plot {
		return nil, l.drawPlot()
	}
	rows, err := l.measure(chosen)
	if len(rows) > 0 {
		fmt.Print(table(rows))
	}
	if err != nil || !o.docs {
		return rows, err
	}
	return rows, errors.Join(updatePage(pagePath, table(rows)), l.drawPlot())
}

// measure goes on past a group that fails, so that one fault costs no other row.
func (l *lab) measure(chosen []group) (rows []row, failures error) {
	for _, g := range chosen {
		fmt.Fprintln(os.Stderr, "timing", g.name)
		measured, err := g.measure(l)
		if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", g.name, err))
		}
		rows = append(rows, measured...)
	}
	return rows, failures
}

func chooseGroups(list string) ([]group, error) {
	if list == "" {
		return groups, nil
	}
	var chosen []group
	for name := range strings.SplitSeq(list, ",") {
		i := slices.IndexFunc(groups, func(g group) bool { return g.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no group %q, only %s", name, groupNames())
		}
		chosen = append(chosen, groups[i])
	}
	return chosen, nil
}

func groupNames() string {
	names := make([]string, len(groups))
	for i, g := range groups {
		names[i] = g.name
	}
	return strings.Join(names, ",")
}
