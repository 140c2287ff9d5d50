package main

import (
	"net"
	"os/exec"
	"strings"
	"testing"
)

func TestTakenPortExitsWith2(t *testing.T) {
	other, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	defer other.Close()
	address := other.Addr().String()
	watch := exec.CommandContext(t.Context(), "hhwdesk", "watch", t.TempDir(), "--once", "--listen", address)
	output, _ := watch.CombinedOutput()
	if code := watch.ProcessState.ExitCode(); code != 2 || !strings.Contains(string(output), address) {
		t.Errorf("got exit code %d and %q, want 2 and the address", code, output)
	}
}
