package servers_test

import (
	"os/exec"
	"syscall"
)

// dieWithParent keeps a server from outliving tests that panic or time out.
func dieWithParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
