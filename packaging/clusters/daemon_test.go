//go:build linux

package clusters

import (
	"bytes"
	"net"
	"os/exec"
	"syscall"
	"testing"
	"time"
)

const (
	// stopTime is how long a daemon has between SIGTERM and SIGKILL.
	stopTime = 20 * time.Second
	// pollTime is the pause between two questions to a daemon.
	pollTime = 250 * time.Millisecond
	// logTail is how much of a daemon's log a failed test shows.
	logTail = 3000
)

// startDaemon runs a command until the test ends, and shows the end of its log if the test fails.
func startDaemon(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	var log bytes.Buffer
	cmd.Stdout, cmd.Stderr = &log, &log
	cmd.WaitDelay = stopTime
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.Pdeathsig = syscall.SIGKILL // for a test that is killed itself
	must(t, cmd.Start())
	t.Cleanup(func() {
		cmd.Process.Signal(syscall.SIGTERM)
		kill := time.AfterFunc(stopTime, func() { cmd.Process.Kill() })
		defer kill.Stop()
		cmd.Wait()
		if t.Failed() {
			t.Logf("the log of %s ends:\n%s", cmd.Args[0], log.Bytes()[max(0, log.Len()-logTail):])
		}
	})
}

// freePorts returns two different ports on loopback that nothing listens on.
func freePorts(t *testing.T) (first, second int) {
	t.Helper()
	var ports [2]int
	for i := range ports {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		defer listener.Close()
		ports[i] = listener.Addr().(*net.TCPAddr).Port
	}
	return ports[0], ports[1]
}
