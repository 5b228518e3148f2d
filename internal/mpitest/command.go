package mpitest

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"
)

// settings keep a job on loopback and shared memory, and let it run as root and on more ranks than
// cores. They are variables rather than flags because each MPI ignores the other's.
var settings = []string{
	"OMPI_ALLOW_RUN_AS_ROOT=1",
	"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
	"OMPI_MCA_rmaps_base_oversubscribe=1",
	"OMPI_MCA_hwloc_base_binding_policy=none",
	"OMPI_MCA_mpi_yield_when_idle=1",
	"OMPI_MCA_plm=isolated",
	"OMPI_MCA_pml=ob1",
	"OMPI_MCA_btl=self,vader",
	"OMPI_MCA_btl_vader_single_copy_mechanism=none",
	"OMPI_MCA_oob_tcp_if_include=lo",
	"PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe",
	"HYDRA_IFACE=lo",
	"UCX_TLS=self,sm",
}

// Environ returns this process's environment with the settings of [Command], for jobs that something else launches.
func Environ() []string { return append(os.Environ(), settings...) }

var jobs atomic.Int64

// Command returns a command that runs the binary on that many ranks. To add variables, append to its Env.
func Command(ranks int, binary string, args ...string) *exec.Cmd {
	return CommandContext(context.Background(), ranks, binary, args...)
}

// CommandContext is like [Command], and has the launcher end the job when ctx is done.
func CommandContext(ctx context.Context, ranks int, binary string, args ...string) *exec.Cmd {
	launcher := cmp.Or(os.Getenv("AMRNS_MPIRUN"), "mpirun")
	cmd := exec.CommandContext(ctx, launcher, append([]string{"-n", strconv.Itoa(ranks), binary}, args...)...)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.WaitDelay = 10 * time.Second
	// Launchers that share a scratch folder race to create and remove it.
	scratch := filepath.Join(os.TempDir(), fmt.Sprintf("amrns-mpitest.%d.%d", os.Getpid(), jobs.Add(1)))
	cmd.Env = append(Environ(), "OMPI_MCA_orte_top_session_dir="+scratch)
	return cmd
}
