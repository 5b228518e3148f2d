//go:build slurm

package slurm_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/amrns/amrns/internal/mpitest"
)

// configuration is one node on loopback. It claims more processors than it has, so that jobs run side by side.
const configuration = `ClusterName=local
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controllerPort}
SlurmdPort={nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={dir}/munge.sock,cred_expire=5
StateSaveLocation={dir}/state
SlurmdSpoolDir={dir}/spool
TmpFS={dir}
SlurmctldPidFile={dir}/slurmctld.pid
SlurmdPidFile={dir}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=8
PartitionName=debug Nodes=ALL Default=YES State=UP
`

// cluster is a private Slurm with its own key, ports and folder.
type cluster struct {
	dir string
	env []string
}

func startCluster(t *testing.T) *cluster {
	// The path of a socket must be short, and a test's own folder may not be.
	dir, err := os.MkdirTemp("", "slurm") //nolint:usetesting // See above.
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	c := &cluster{dir: dir}
	// Inside a real job, Slurm's variables would steer the commands.
	for _, v := range mpitest.Environ() {
		if !strings.HasPrefix(v, "SLURM") && !strings.HasPrefix(v, "SBATCH_") {
			c.env = append(c.env, v)
		}
	}
	c.env = append(c.env, "SLURM_CONF="+c.path("slurm.conf"), "SLURM_PMIX_DIRECT_CONN=false")
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")

	host, err := os.Hostname()
	must(t, err)
	host, _, _ = strings.Cut(host, ".")
	me, err := user.Current()
	must(t, err)
	text := strings.NewReplacer("{host}", host, "{user}", me.Username, "{dir}", dir,
		"{controllerPort}", freePort(t), "{nodePort}", freePort(t)).Replace(configuration)
	must(t, os.WriteFile(c.path("slurm.conf"), []byte(text), 0o600))
	must(t, os.Mkdir(c.path("state"), 0o700))
	must(t, os.Mkdir(c.path("spool"), 0o700))
	must(t, os.Chmod(dir, 0o711)) // munged insists that anyone can reach its socket

	c.run(t, "mungekey", "--create", "--keyfile="+c.path("munge.key"))
	c.daemon(t, "munged", "--foreground", "--key-file="+c.path("munge.key"), "--socket="+c.path("munge.sock"),
		"--pid-file="+c.path("munged.pid"), "--seed-file="+c.path("munged.seed"))
	eventually(t, "munged's socket", func() bool { return exists(c.path("munge.sock")) })
	c.daemon(t, "slurmctld", "-D", "-c")
	c.daemon(t, "slurmd", "-D")
	eventually(t, "an idle node", func() bool {
		state, _ := c.command("sinfo", "--noheader", "--format=%T").Output()
		return strings.TrimSpace(string(state)) == "idle"
	})
	t.Cleanup(func() {
		c.run(t, "scancel", "--partition=debug")
		eventually(t, "an empty queue", func() bool { return c.run(t, "squeue", "--noheader") == "" })
	})
	return c
}

func freePort(t *testing.T) string {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	port := listener.Addr().(*net.TCPAddr).Port
	must(t, listener.Close())
	return fmt.Sprint(port)
}

func (c *cluster) path(name string) string { return filepath.Join(c.dir, name) }

func (c *cluster) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Env = c.env
	return cmd
}

func (c *cluster) run(t *testing.T, name string, args ...string) string {
	t.Helper()
	return output(t, c.command(name, args...))
}

// daemon runs a program until the test ends.
func (c *cluster) daemon(t *testing.T, name string, args ...string) {
	log, err := os.Create(c.path(name + ".log"))
	must(t, err)
	cmd := c.command(name, args...)
	cmd.Stdout, cmd.Stderr = log, log
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM) // It may have ended already, which its log will show.
		_ = cmd.Wait()
		_ = log.Close()
		if t.Failed() {
			t.Logf("%s:\n%s", name, contents(log.Name()))
		}
	})
}

func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var problems strings.Builder
	cmd.Stderr = &problems
	text, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, &problems)
	}
	return strings.TrimSpace(string(text))
}

// eventually waits for a condition. The deadline only keeps a broken test from hanging.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !holds(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// contents returns the text of a file, or nothing if there is none yet.
func contents(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
