package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
	"unsafe"

	"github.com/kardianos/service"
	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/svc/mgr"
)

// Serve runs work and returns its exit code. In a Windows service, it answers the
// service control manager meanwhile, and a request to stop ends work's context.
func Serve(work func(context.Context) int) int {
	if service.Interactive() {
		return work(context.Background())
	}
	r := &runner{work: work, ended: make(chan struct{})}
	control, _ := service.New(r, &service.Config{Name: "hhwdesk"}) // The name of a process's only service is not checked.
	if control.Run() != nil && r.cancel == nil {
		return work(context.Background()) // A service's process, but not one that the manager waits for.
	}
	return 0
}

type runner struct {
	work   func(context.Context) int
	cancel context.CancelFunc
	ended  chan struct{}
}

func (r *runner) Start(service.Service) error {
	ctx, cancel := context.WithCancel(context.Background())
	r.cancel = cancel
	go func() {
		if code := r.work(ctx); ctx.Err() == nil {
			os.Exit(code) // Windows restarts only a service that ends without reporting a stop.
		}
		close(r.ended)
	}()
	return nil
}

func (r *runner) Stop(service.Service) error {
	r.cancel()
	<-r.ended
	return nil
}

func checkManager() error { return nil }

func checkPrivileges() error {
	manager, err := mgr.Connect()
	if err != nil {
		return fmt.Errorf("only an administrator can install or remove a service: open the terminal with \"Run as administrator\" (%w)", err)
	}
	return manager.Disconnect()
}

func (s Service) forThisSystem() (Service, error) {
	if s.Group != "" {
		return s, errors.New("--group has no meaning on Windows: give the traders access in the folder's properties")
	}
	s.User = cmp.Or(s.User, s.virtualAccount())
	return s, nil
}

func (s Service) commandLine() string {
	return windows.ComposeCommandLine(append([]string{s.Program}, s.arguments()...))
}

func (s Service) definition() string {
	return fmt.Sprintf("Name: %s\nCommand: %s\nAccount: %s\nStart: automatic\nOn failure: restart after %v\n",
		s.name(), s.commandLine(), s.User, restartDelay)
}

func (s Service) dataFolder() string {
	return filepath.Join(cmp.Or(os.Getenv("ProgramData"), `C:\ProgramData`), s.name())
}

func (s Service) secretsFile() string      { return filepath.Join(s.dataFolder(), "secrets.toml") }
func (s Service) logFile() string          { return filepath.Join(s.dataFolder(), "hhwdesk.log") }
func (s Service) logHint() string          { return s.logFile() }
func (s Service) logTail(time.Time) string { return lastLines(s.logFile()) }

func (s Service) control() service.Service {
	control, _ := service.New(nil, &service.Config{ // It fails only without a name.
		Name: s.name(), DisplayName: s.name(), Description: "Prices the workbooks in " + s.Dir,
		Executable: s.Program, Arguments: s.arguments(), UserName: s.User,
		Option: service.KeyValue{service.OnFailure: service.OnFailureRestart, service.OnFailureDelayDuration: restartDelay.String()},
	})
	return control
}

// state does not ask the library, which also wants the right to start and stop.
func (s Service) state() (State, error) {
	manager, err := windows.OpenSCManager(nil, nil, windows.SC_MANAGER_CONNECT)
	if err != nil {
		return NotInstalled, err
	}
	defer func() { _ = windows.CloseServiceHandle(manager) }()
	handle, err := windows.OpenService(manager, windows.StringToUTF16Ptr(s.name()), windows.SERVICE_QUERY_STATUS)
	if errors.Is(err, windows.ERROR_SERVICE_DOES_NOT_EXIST) {
		return NotInstalled, nil
	} else if err != nil {
		return NotInstalled, err
	}
	defer func() { _ = windows.CloseServiceHandle(handle) }()
	var status windows.SERVICE_STATUS
	if err := windows.QueryServiceStatus(handle, &status); err != nil || status.CurrentState == windows.SERVICE_STOPPED {
		return Stopped, err
	}
	return Running, nil
}

func (s Service) stop() error {
	err := s.control().Stop()
	if state, _ := s.state(); state != Running {
		return nil // It is an error to stop a service that is stopped.
	}
	return err
}

func (u *setup) register() error {
	state, err := u.state()
	if err != nil {
		return err
	}
	if state == NotInstalled {
		u.onFailure(func() error {
			if state, err := u.state(); state == NotInstalled {
				return err
			}
			return u.control().Uninstall()
		})
		u.did("Created the Windows service %s.", u.name())
		err = u.control().Install()
	} else {
		u.did("Updated the Windows service %s.", u.name())
		err = u.reconfigure(func(c *mgr.Config) {
			earlier := *c
			u.onFailure(func() error { return u.reconfigure(func(c *mgr.Config) { *c = earlier }) })
			c.BinaryPathName, c.ServiceStartName, c.StartType = u.commandLine(), u.User, mgr.StartAutomatic
		})
	}
	if err != nil {
		return fmt.Errorf("cannot install the service for the account %s: %w", u.User, err)
	}
	return u.provideAccess() // The virtual account exists only now.
}

// reconfigure changes the service in place. One that is deleted keeps its name
// for as long as the Services window is open.
func (s Service) reconfigure(change func(*mgr.Config)) error {
	manager, err := mgr.Connect()
	if err != nil {
		return err
	}
	defer func() { _ = manager.Disconnect() }()
	installed, err := manager.OpenService(s.name())
	if err != nil {
		return err
	}
	defer func() { _ = installed.Close() }()
	// Not installed.Config, which also asks for settings that Wine lacks.
	var buffer [8 << 10 / 8]uint64 // The documented maximum, aligned.
	var needed uint32
	now := (*windows.QUERY_SERVICE_CONFIG)(unsafe.Pointer(&buffer))
	if err := windows.QueryServiceConfig(installed.Handle, now, uint32(unsafe.Sizeof(buffer)), &needed); err != nil {
		return err
	}
	config := mgr.Config{
		StartType: now.StartType, BinaryPathName: windows.UTF16PtrToString(now.BinaryPathName), ServiceStartName: windows.UTF16PtrToString(now.ServiceStartName),
	}
	change(&config)
	return windows.ChangeServiceConfig(installed.Handle, windows.SERVICE_NO_CHANGE, config.StartType, windows.SERVICE_NO_CHANGE,
		windows.StringToUTF16Ptr(config.BinaryPathName), nil, nil, nil, windows.StringToUTF16Ptr(config.ServiceStartName), nil, nil)
}
