package main

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/windows"
)

// bindChildren has the system end this process's children with it. A child
// starts suspended, so one whose parent dies just then could never end itself.
func bindChildren() error {
	job, err := windows.CreateJobObject(nil, nil) // Only this process's end closes it.
	if err != nil {
		return err
	}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	var pin runtime.Pinner // The call takes a bare address.
	pin.Pin(&limits)
	defer pin.Unpin()
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	if _, err = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits))); err != nil {
		return err
	}
	return windows.AssignProcessToJobObject(job, windows.CurrentProcess())
}
