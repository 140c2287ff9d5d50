//go:build slow

package main

import (
	"math"
	"os/exec"
	"testing"
)

// A peer that priced some other option would make every ratio meaningless.
// QuantLib's default grid is known to miss this one by 3.5 bp of spot.
func TestBothProgramsPriceTheSameOption(t *testing.T) {
	o := options{python: debianPython}
	if exec.Command(o.python, "-c", "import QuantLib").Run() != nil {
		t.Skip("needs quantlib-python")
	}
	t.Chdir("..")
	program, err := build(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	result, err := measure(benchmark{file: "paper.csv", id: "american-neg", toleranceBP: 0.5, threads: 1}, program, o)
	if err != nil {
		t.Fatal(err)
	}
	if result.verdict() == inaccurate {
		t.Errorf("hhwdesk is off by %.2f bp", result.errorBP(result.ours))
	}
	if miss := math.Abs(result.errorBP(result.peer)); !(math.Abs(miss-3.5) < 0.5) {
		t.Errorf("QuantLib is off by %.2f bp, want about 3.5", miss)
	}
}
