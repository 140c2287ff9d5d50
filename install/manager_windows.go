package install

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/svc"
	"golang.org/x/sys/windows/svc/mgr"
)

// A manager is the service control manager, as it bears on one service.
type manager struct{ Service }

func (s Service) manager() manager { return manager{s} }

func checkPrivileges() error {
	scm, err := mgr.Connect()
	if err != nil {
		return fmt.Errorf("only an administrator can install or remove a service: open the terminal with \"Run as administrator\" (%w)", err)
	}
	return scm.Disconnect()
}

func (s Service) checkAccount() error {
	if s.Group != "" {
		return errors.New("--group has no meaning on Windows: give the traders access in the folder's properties")
	}
	return nil
}

func (s Service) commandLine() string {
	return windows.ComposeCommandLine(append([]string{s.Program}, s.arguments()...))
}

func (s manager) definition() (string, error) {
	return fmt.Sprintf("Name: %s\nCommand: %s\nAccount: %s\nStart: automatic\nOn failure: restart after %v\n",
		s.name(), s.commandLine(), s.User, restartDelay), nil
}

func (s manager) logFile() string {
	return filepath.Join(cmp.Or(os.Getenv("ProgramData"), `C:\ProgramData`), s.name(), "hhwdesk.log")
}

func (manager) present() error             { return nil }
func (s manager) defaultUser() string      { return s.virtualAccount() }
func (s manager) logHint() string          { return s.logFile() }
func (s manager) logTail(time.Time) string { return lastLines(s.logFile()) }

// open uses the service with no more than the given rights, so that anybody may ask for its state.
func (s Service) open(rights uint32, use func(*mgr.Service) error) error {
	scm, err := windows.OpenSCManager(nil, nil, windows.SC_MANAGER_CONNECT)
	if err != nil {
		return err
	}
	defer func() { _ = windows.CloseServiceHandle(scm) }()
	handle, err := windows.OpenService(scm, windows.StringToUTF16Ptr(s.name()), rights)
	if err != nil {
		return err
	}
	defer func() { _ = windows.CloseServiceHandle(handle) }()
	return use(&mgr.Service{Name: s.name(), Handle: handle})
}

func (s Service) query() (svc.State, error) {
	var status windows.SERVICE_STATUS
	err := s.open(windows.SERVICE_QUERY_STATUS, func(service *mgr.Service) error {
		return windows.QueryServiceStatus(service.Handle, &status)
	})
	return svc.State(status.CurrentState), err
}

func (s Service) state() (state, error) {
	switch now, err := s.query(); {
	case errors.Is(err, windows.ERROR_SERVICE_DOES_NOT_EXIST):
		return notInstalled, nil
	case now == svc.Running:
		return running, nil
	default:
		return stopped, err
	}
}

// start waits for the process to report, so that a slow start is not taken for a failure.
func (s manager) start() error {
	if err := s.open(windows.SERVICE_START, func(service *mgr.Service) error { return service.Start() }); err != nil {
		return fmt.Errorf("%w (check that %s may log on as a service, and run %s)", err, s.User, s.Program)
	}
	await(func() bool { now, _ := s.query(); return now != svc.StartPending })
	return nil
}

func (s manager) stop() error {
	err := s.open(windows.SERVICE_STOP, func(service *mgr.Service) error {
		_, err := service.Control(svc.Stop) // It fails for a service that is stopped.
		return err
	})
	if await(func() bool { now, _ := s.query(); return now == svc.Stopped }) {
		return nil
	}
	return s.notStopped(err)
}

func (s manager) remove() error { return s.open(windows.DELETE, (*mgr.Service).Delete) }

func (u *setup) register() error {
	now, err := u.state()
	if err != nil {
		return err
	}
	if now == notInstalled {
		err = u.create()
	} else {
		err = u.update()
	}
	if err == nil {
		err = u.open(windows.SERVICE_ALL_ACCESS, restartOnFailure)
	}
	if err != nil {
		return fmt.Errorf("cannot install the service for the account %s: %w", u.User, err)
	}
	return u.provideAccess() // The virtual account exists only now.
}

func restartOnFailure(service *mgr.Service) error {
	// The last action is repeated for every later failure.
	if err := service.SetRecoveryActions([]mgr.RecoveryAction{{Type: mgr.ServiceRestart, Delay: restartDelay}}, 0); err != nil {
		return err
	}
	if err := service.SetRecoveryActionsOnNonCrashFailures(true); !errors.Is(err, windows.ERROR_INVALID_LEVEL) { // Wine lacks it.
		return err
	}
	return nil
}

func (u *setup) create() error {
	scm, err := mgr.Connect()
	if err != nil {
		return err
	}
	defer func() { _ = scm.Disconnect() }()
	service, err := scm.CreateService(u.name(), u.Program, mgr.Config{
		DisplayName: u.name(), Description: "Prices the workbooks in " + u.Dir, StartType: mgr.StartAutomatic, ServiceStartName: u.User,
	}, u.arguments()...)
	if err != nil {
		return err
	}
	u.did("Created the Windows service %s.", u.name())
	u.onFailure(u.manager().remove)
	return service.Close()
}

// update changes the service in place. One that is deleted keeps its name for as
// long as the Services window is open.
func (u *setup) update() error {
	// Not mgr's Config, which also asks for settings that Wine lacks.
	var buffer [8 << 10 / 8]uint64 // The documented maximum, aligned.
	earlier := (*windows.QUERY_SERVICE_CONFIG)(unsafe.Pointer(&buffer))
	err := u.open(windows.SERVICE_QUERY_CONFIG, func(service *mgr.Service) error {
		return windows.QueryServiceConfig(service.Handle, earlier, uint32(unsafe.Sizeof(buffer)), new(uint32))
	})
	if err != nil {
		return err
	}
	configure := func(start uint32, command, account *uint16) error {
		return u.open(windows.SERVICE_CHANGE_CONFIG, func(service *mgr.Service) error {
			const same = windows.SERVICE_NO_CHANGE
			return windows.ChangeServiceConfig(service.Handle, same, start, same, command, nil, nil, nil, account, nil, nil)
		})
	}
	u.did("Updated the Windows service %s.", u.name())
	u.onFailure(func() error { return configure(earlier.StartType, earlier.BinaryPathName, earlier.ServiceStartName) })
	return configure(mgr.StartAutomatic, windows.StringToUTF16Ptr(u.commandLine()), windows.StringToUTF16Ptr(u.User))
}
