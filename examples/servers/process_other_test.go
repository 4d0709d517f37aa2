//go:build !linux

package servers_test

import "os/exec"

// dieWithParent needs Linux. Elsewhere only TestMain stops the servers.
func dieWithParent(*exec.Cmd) {}
