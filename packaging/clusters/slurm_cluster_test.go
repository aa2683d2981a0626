//go:build linux

package clusters

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// slurmConfig is a cluster of one node, which claims room for two parts whatever
// the machine has. It tracks jobs by process group, and confines nothing.
const slurmConfig = `ClusterName=quorate
SlurmctldHost={host}({address})
SlurmctldPort={controller port}
SlurmdPort={node port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
# A requeued job waits for its old credential to expire.
AuthInfo=socket={folder}/munge.socket,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MessageTimeout=60
# The recipe must ask to be requeued, and to keep its log.
JobRequeue=0
JobFileAppend=0
SlurmdParameters=config_overrides
NodeName=node NodeHostname={host} NodeAddr={address} CPUs=16
PartitionName=all Nodes=node Default=YES
`

// cgroupConfig points Slurm away from the machine's cgroups. With version 2, slurmd would make one as it starts.
const cgroupConfig = `CgroupPlugin=cgroup/v1
CgroupMountpoint={folder}/no-cgroups
`

// A slurm is a private cluster. Nothing in it runs as root, so it can change
// nothing of the machine's, and it keeps all its files in one folder.
type slurm struct {
	folder string
	// owner is nil unless the test itself runs as root.
	owner *syscall.Credential
}

func startSlurm(t *testing.T) *slurm {
	t.Helper()
	host, address := loopbackHost(t)
	// Another user could not enter t.TempDir.
	folder, err := os.MkdirTemp("", "slurm")
	must(t, err)
	t.Cleanup(func() { os.RemoveAll(folder) })
	must(t, os.Chmod(folder, 0o755)) // munged wants all to reach its socket
	s := &slurm{folder: folder}
	name := s.chooseUser(t)
	s.give(t, folder)
	s.mkdir(t, "state")
	s.mkdir(t, "spool")

	controllerPort, nodePort := freePorts(t)
	fill := strings.NewReplacer("{host}", host, "{address}", address, "{user}", name, "{folder}", folder,
		"{controller port}", strconv.Itoa(controllerPort), "{node port}", strconv.Itoa(nodePort))
	write(t, folder, "slurm.conf", fill.Replace(slurmConfig))
	write(t, folder, "cgroup.conf", fill.Replace(cgroupConfig))

	s.startMunge(t)
	startDaemon(t, s.command("slurmctld", "-D"))
	startDaemon(t, s.command("slurmd", "-D", "-N", "node"))
	await(t, "an idle node", pollTime, func() bool {
		state, _ := s.command("sinfo", "--noheader", "--format=%T").Output()
		return string(state) == "idle\n"
	})
	t.Cleanup(func() {
		// A job would outlive the daemons.
		output(t, s.command("scancel", "--partition=all"))
		s.awaitEmptyQueue(t)
	})
	return s
}

// loopbackHost returns the machine's name and its address. Slurm can listen either
// on every address or on that of this name, so the name must stand for loopback.
func loopbackHost(t *testing.T) (name, address string) {
	t.Helper()
	host, err := os.Hostname()
	must(t, err)
	addresses, err := net.DefaultResolver.LookupIP(t.Context(), "ip4", host)
	must(t, err)
	for _, ip := range addresses {
		if !ip.IsLoopback() {
			t.Fatalf("Slurm would listen on %s: this test needs the name %s to stand for a loopback address", ip, host)
		}
	}
	name, _, _ = strings.Cut(host, ".")
	return name, addresses[0].String()
}

// chooseUser returns the name of the user who runs the test, or nobody in place of root.
func (s *slurm) chooseUser(t *testing.T) string {
	t.Helper()
	if os.Getuid() != 0 {
		me, err := user.Current()
		must(t, err)
		return me.Username
	}
	nobody, err := user.Lookup("nobody")
	must(t, err)
	s.owner = &syscall.Credential{}
	_, err = fmt.Sscan(nobody.Uid+" "+nobody.Gid, &s.owner.Uid, &s.owner.Gid)
	must(t, err)
	return nobody.Username
}

func (s *slurm) startMunge(t *testing.T) {
	t.Helper()
	file := func(kind string) string { return filepath.Join(s.folder, "munge."+kind) }
	must(t, os.WriteFile(file("key"), []byte(rand.Text()+rand.Text()), 0o600))
	s.give(t, file("key"))
	startDaemon(t, s.command("munged", "--foreground", "--origin=127.0.0.1", "--key-file="+file("key"),
		"--socket="+file("socket"), "--pid-file="+file("pid"), "--seed-file="+file("seed")))
	await(t, "munged", pollTime, func() bool {
		return s.command("munge", "--no-input", "--socket="+file("socket")).Run() == nil
	})
}

// command prepares a program to run as the cluster's user. It inherits no SLURM_ or
// SBATCH_ variable, which might lead to another cluster.
func (s *slurm) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir = s.folder
	// With one core, a part finishes its points one by one.
	cmd.Env = []string{"SLURM_CONF=" + filepath.Join(s.folder, "slurm.conf"), "PATH=" + os.Getenv("PATH"), "GOMAXPROCS=1"}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: s.owner, Setsid: true}
	return cmd
}

func (s *slurm) mkdir(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join(s.folder, name)
	must(t, os.Mkdir(path, 0o755))
	s.give(t, path)
	return path
}

// give makes a file the cluster's user's.
func (s *slurm) give(t *testing.T, path string) {
	t.Helper()
	if s.owner != nil {
		must(t, os.Chown(path, int(s.owner.Uid), int(s.owner.Gid)))
	}
}

func (s *slurm) awaitEmptyQueue(t *testing.T) {
	t.Helper()
	await(t, "the last job", pollTime, func() bool { return output(t, s.command("squeue", "--noheader")) == "" })
}
