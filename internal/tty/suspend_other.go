//go:build !unix

package tty

// CanSuspend reports whether a shell with job control could bring the process back.
func CanSuspend() bool { return false }

func suspend() {}
