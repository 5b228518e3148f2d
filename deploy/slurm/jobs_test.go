//go:build slurm

// These tests submit the job scripts to real Slurm daemons. "make test-slurm" runs them.
package slurm_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// flow is a vortex that drifts with a patch around it. Steps land on the same times whatever the
// end is, as long as that is a whole number.
const flow = `
[constants]
blob = "exp(-((x - 0.5)^2 + (y - 0.5)^2)/0.02)"
[domain]
lo = [0, 0]
hi = [1, 1]
cells = [32, 32]
[fluid]
viscosity = 1e-4
[initial]
velocity = ["0.2 - 2*(y - 0.5)*blob", "2*(x - 0.5)*blob"]
[boundary]
all = "periodic"
[amr]
max_level = 1
vorticity = [1]
max_box = 16
[output]
plot_every = 1
pictures = false
[time]
step = 0.03125
end = %g
`

// endless is an end time that no test waits for, so a run is sure to be going when it is interrupted.
const endless = 1e5

type job struct {
	*cluster
	t           *testing.T
	id, scratch string
}

func (c *cluster) newJob(t *testing.T, end float64) *job {
	t.Parallel()
	j := &job{cluster: c, t: t, scratch: t.TempDir()}
	j.setEnd(end)
	return j
}

func (j *job) caseFile() string { return filepath.Join(j.scratch, "my flow.toml") }
func (j *job) folder() string   { return filepath.Join(j.scratch, "my results") }
func (j *job) log() string      { return filepath.Join(j.scratch, "log") }

func (j *job) setEnd(end float64) {
	must(j.t, os.WriteFile(j.caseFile(), fmt.Appendf(nil, flow, end), 0o600))
}

// submit runs sbatch in the project's top folder, with one more variable unless that is empty.
func (j *job) submit(variable, script string, args ...string) {
	cmd := j.command("sbatch", append([]string{"--parsable", "--time=10", "--output=" + j.log(), "deploy/slurm/" + script}, args...)...)
	cmd.Dir = filepath.Join("..", "..")
	if variable != "" {
		cmd.Env = append([]string{variable}, cmd.Env...)
	}
	j.id = output(j.t, cmd)
	j.t.Cleanup(func() {
		if j.t.Failed() {
			j.t.Logf("the job's output:\n%s", contents(j.log()))
		}
	})
}

func (j *job) submitRequeueing(variable string, flags ...string) {
	j.submit(variable, "requeue.sbatch", append([]string{j.caseFile(), j.folder()}, flags...)...)
}

var progress = regexp.MustCompile(`JobState=(\w+)(?s:.*)Restarts=(\d+).* ExitCode=(\d+)`)

// settled waits until the job has ended or is queued again, and describes it.
func (j *job) settled() (state string, restarts, status int) {
	eventually(j.t, "the job to settle", func() bool {
		found := progress.FindStringSubmatch(j.run(j.t, "scontrol", "show", "job", j.id))
		state = found[1]
		restarts, _ = strconv.Atoi(found[2])
		status, _ = strconv.Atoi(found[3])
		return state != "RUNNING" && state != "COMPLETING" && (state != "PENDING" || restarts > 0)
	})
	return state, restarts, status
}

func (j *job) expect(state string, restarts, status int) {
	j.t.Helper()
	if s, r, x := j.settled(); s != state || r != restarts || x != status {
		j.t.Fatalf("the job is %s after %d restarts with status %d, want %s, %d, %d", s, r, x, state, restarts, status)
	}
}

func (j *job) awaitSteps() {
	eventually(j.t, "the first steps", func() bool {
		return strings.Count(contents(filepath.Join(j.folder(), "history.csv")), "\n") > 3
	})
}

type summary struct {
	Status, Reason, Checksum string
	Time                     float64
	Steps, Ranks             int
}

func readSummary(t *testing.T, folder string) (s summary) {
	t.Helper()
	must(t, json.Unmarshal([]byte(contents(filepath.Join(folder, "summary.json"))), &s))
	return s
}

// expectUnbrokenResult compares the job's result with that of one process outside Slurm.
func (j *job) expectUnbrokenResult() {
	j.t.Helper()
	unbroken := filepath.Join(j.scratch, "unbroken")
	j.run(j.t, os.Getenv("AMRNS"), "run", j.caseFile(), "--out", unbroken)
	got, want := readSummary(j.t, j.folder()), readSummary(j.t, unbroken)
	if want.Ranks = 2; got != want || got.Status != "finished" || got.Checksum == "" {
		j.t.Errorf("got %+v, want %+v", got, want)
	}
}

// expectResumption checks that the job has stopped for that reason and is queued again. Then it
// brings the end near, and lets the job finish.
func (j *job) expectResumption(reason string) {
	j.t.Helper()
	j.expect("PENDING", 1, 0)
	stopped := readSummary(j.t, j.folder())
	if stopped.Status != "stopped" || stopped.Reason != reason {
		j.t.Fatalf("the first part ended with %+v, want the reason %s", stopped, reason)
	}
	j.setEnd(math.Floor(stopped.Time) + 1)
	// Slurm would hold the job back for a while, yet a node refuses it within the second of its requeueing.
	// With more time, MARGIN cannot stop it again.
	j.run(j.t, "scontrol", "update", "JobId="+j.id, "TimeLimit=60", "StartTime=now+2")
	eventually(j.t, "the second part", func() bool { return strings.Contains(contents(j.log()), "part 2") })
	j.expect("COMPLETED", 1, 0)
	j.expectUnbrokenResult()
}

// rank returns the process of one of the job's ranks.
func (j *job) rank() int {
	for line := range strings.Lines(j.run(j.t, "scontrol", "listpids", j.id+".0")) {
		const pid, globalID = 0, 4
		if fields := strings.Fields(line); fields[globalID] == "1" {
			process, err := strconv.Atoi(fields[pid])
			must(j.t, err)
			return process
		}
	}
	j.t.Fatal("the job has no rank 1")
	return 0
}

func TestJobScripts(t *testing.T) {
	if os.Getenv("AMRNS") == "" {
		t.Fatal("AMRNS must name the binary, as under make test-slurm")
	}
	c := startCluster(t)

	for name, variable := range map[string]string{"srun": "", "mpirun": "LAUNCHER=mpirun -n"} {
		t.Run("a warning signal requeues under "+name, func(t *testing.T) {
			j := c.newJob(t, endless)
			j.submitRequeueing(variable)
			j.awaitSteps()
			j.run(t, "scancel", "--batch", "--signal=USR1", j.id)
			j.expectResumption("signal")
		})
	}
	t.Run("the clock requeues without a signal", func(t *testing.T) {
		j := c.newJob(t, endless)
		j.submitRequeueing("MARGIN=600")
		j.expectResumption("wall_limit")
	})
	t.Run("a single run", func(t *testing.T) {
		j := c.newJob(t, 1)
		j.submit("", "run.sbatch", j.caseFile(), "--out", j.folder())
		j.expect("COMPLETED", 0, 0)
		j.expectUnbrokenResult()
	})
	for setting, status := range map[string]int{`fluid.force=["sqrt(0.1 - t)", 0]`: 1, "no.such=1": 2, "time.max_steps=2": 75} {
		t.Run(fmt.Sprint("no requeue after status ", status), func(t *testing.T) {
			j := c.newJob(t, 1)
			j.submitRequeueing("", "--set", setting)
			j.expect("FAILED", 0, status)
		})
	}
	t.Run("no requeue after scancel", func(t *testing.T) {
		j := c.newJob(t, endless)
		j.submitRequeueing("")
		j.awaitSteps()
		j.run(t, "scancel", j.id)
		if state, restarts, _ := j.settled(); state != "CANCELLED" || restarts != 0 {
			t.Errorf("the job is %s after %d restarts", state, restarts)
		}
	})
	t.Run("a killed rank ends the job", func(t *testing.T) {
		j := c.newJob(t, endless)
		j.submitRequeueing("")
		j.awaitSteps()
		must(t, syscall.Kill(j.rank(), syscall.SIGKILL))
		j.expect("FAILED", 0, 128+int(syscall.SIGKILL))
	})
	for _, mode := range []string{"strong", "weak"} {
		t.Run(mode+" scaling", func(t *testing.T) {
			j := c.newJob(t, 1)
			j.submit("OUT="+j.folder(), "scaling.sbatch", mode, "32", "--steps", "2")
			j.expect("COMPLETED", 0, 0)
			if table := contents(filepath.Join(j.folder(), "scaling_"+mode+".csv")); strings.Count(table, "\n") != 3 {
				t.Errorf("want a header and rows for 1 and 2 ranks, got:\n%s", table)
			}
		})
	}
}
