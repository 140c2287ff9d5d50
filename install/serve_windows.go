package install

import (
	"context"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/windows/svc"
)

// Serve runs work and returns its exit code. In a Windows service, it answers the
// service control manager meanwhile, and a request to stop ends work's context.
func Serve(work func(context.Context) int) int {
	// Asking Windows whether this is a service would list every process, at every start.
	isService := slices.ContainsFunc(os.Args, func(arg string) bool { return strings.HasPrefix(arg, logFlag) })
	if isService && svc.Run("hhwdesk", handler(work)) == nil { // The name of a process's only service is not checked.
		return 0
	}
	return work(context.Background())
}

type handler func(context.Context) int

// Execute is called by svc.
func (work handler) Execute(_ []string, requests <-chan svc.ChangeRequest, status chan<- svc.Status) (bool, uint32) {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	ended := make(chan int)
	go func() { ended <- work(ctx) }()
	status <- svc.Status{State: svc.Running, Accepts: svc.AcceptStop | svc.AcceptShutdown}
	for {
		select {
		case code := <-ended:
			if ctx.Err() == nil {
				return true, uint32(max(code, 1)) // Nobody asked it to end, so Windows restarts it.
			}
			return false, 0
		case request := <-requests:
			if request.Cmd == svc.Stop || request.Cmd == svc.Shutdown {
				status <- svc.Status{State: svc.StopPending, WaitHint: uint32(stopPatience.Milliseconds())}
				stop()
			} else {
				status <- request.CurrentStatus
			}
		}
	}
}
