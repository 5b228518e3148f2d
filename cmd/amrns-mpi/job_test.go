package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/amrns/amrns/internal/mpitest"
)

const (
	// patience ends a job that hangs.
	patience = 2 * time.Minute
	// reportVariable names the folder where ranks leave their process ids and exit statuses.
	reportVariable = "AMRNS_TEST_REPORTS"
	// userVariable makes ranks that start as root become this user, to whom permissions apply.
	userVariable = "AMRNS_TEST_USER"
)

// reportingRank is the command, but it leaves its exit status in a file. A launcher would show only one rank's.
func reportingRank() {
	rank := cmp.Or(os.Getenv("OMPI_COMM_WORLD_RANK"), os.Getenv("PMI_RANK"), "0")
	report := func(kind string, value int) {
		if err := os.Symlink(strconv.Itoa(value), filepath.Join(os.Getenv(reportVariable), kind+rank)); err != nil {
			panic(err)
		}
	}
	report("pid", os.Getpid())
	report("status", executeAs(os.Getenv(userVariable)))
}

// A job is one start of the command, alone on one rank or else under mpirun.
type job struct {
	t       *testing.T
	ranks   int
	cmd     *exec.Cmd
	reports string
	done    chan struct{}
	overdue func() bool // whether patience has run out
}

// newJob returns a job that has not started. program is one of TestMain's.
func newJob(t *testing.T, program string, ranks int, args ...string) *job {
	t.Helper()
	binary, err := exec.LookPath(program)
	must(t, err)
	limit := patience
	if *wholeSphere {
		limit = 4 * time.Hour
	}
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	t.Cleanup(cancel)
	j := &job{t: t, ranks: ranks, cmd: exec.CommandContext(ctx, binary, args...), reports: t.TempDir(), done: make(chan struct{})}
	j.overdue = func() bool { return ctx.Err() != nil }
	if ranks > 1 {
		j.cmd = mpitest.CommandContext(ctx, ranks, binary, args...)
	}
	j.cmd.Env = append(j.cmd.Environ(), reportVariable+"="+j.reports)
	return j
}

func (j *job) start(env ...string) *job {
	j.t.Helper()
	log, err := os.Create(filepath.Join(j.reports, "log"))
	must(j.t, err)
	j.cmd.Stdout, j.cmd.Stderr, j.cmd.Env = log, log, append(j.cmd.Env, env...)
	must(j.t, cmp.Or(j.cmd.Start(), log.Close()))
	go func() {
		_ = j.cmd.Wait() // ProcessState has the outcome
		close(j.done)
	}()
	j.t.Cleanup(func() { <-j.done })
	return j
}

// runJob returns a job of "amrns-mpi run" on a case in testdata. An argument with "=" is a setting.
func runJob(t *testing.T, ranks int, name, dir string, args ...string) *job {
	t.Helper()
	line := []string{"run", filepath.Join("testdata", name+".toml"), "--out", dir}
	for _, arg := range args {
		if regexp.MustCompile(`^[a-z][\w.]*=`).MatchString(arg) {
			line = append(line, "--set")
		}
		line = append(line, arg)
	}
	return newJob(t, "amrns-rank", ranks, line...)
}

// run expects a run to exit with a status on every rank, and returns its summary.
func run(t *testing.T, status, ranks int, name, dir string, args ...string) summary {
	t.Helper()
	runJob(t, ranks, name, dir, args...).start().exits(status)
	return readSummary(t, dir)
}

// log returns all that the job has printed so far.
func (j *job) log() string { return readFile(j.t, j.reports, "log") }

// report returns -1 until the rank has made it.
func (j *job) report(kind string, rank int) int {
	text, _ := os.Readlink(filepath.Join(j.reports, fmt.Sprint(kind, rank)))
	value, err := strconv.Atoi(text)
	if err != nil {
		return -1
	}
	return value
}

// await polls until something has happened, and fails if the job ends first.
func (j *job) await(happened func() bool) *job {
	j.t.Helper()
	for !happened() {
		select {
		case <-j.done:
			j.t.Fatalf("the job ended too soon:\n%s", j.log())
		case <-time.After(time.Millisecond):
		}
	}
	return j
}

// awaitLog polls until the log matches a pattern.
func (j *job) awaitLog(pattern string) *job {
	j.t.Helper()
	re := regexp.MustCompile(pattern)
	return j.await(func() bool { return re.MatchString(j.log()) })
}

func (j *job) pid(rank int) int {
	j.t.Helper()
	return j.await(func() bool { return j.report("pid", rank) > 0 }).report("pid", rank)
}

func (j *job) signal(rank int, signal syscall.Signal) *job {
	j.t.Helper()
	must(j.t, syscall.Kill(j.pid(rank), signal))
	return j
}

// exits waits for the end, and expects one status of every rank.
func (j *job) exits(status int) *job {
	j.t.Helper()
	<-j.done
	for rank := range j.ranks {
		if got := j.report("status", rank); got != status {
			j.t.Fatalf("%v\nrank %d of %d exits with %d, want %d:\n%s", j.cmd.Args, rank, j.ranks, got, status, j.log())
		}
	}
	return j
}

// says expects the log to match each pattern exactly once.
func (j *job) says(patterns ...string) {
	j.t.Helper()
	for _, pattern := range patterns {
		if n := len(regexp.MustCompile(pattern).FindAllString(j.log(), -1)); n != 1 {
			j.t.Errorf("the log matches %q %d times, want once:\n%s", pattern, n, j.log())
		}
	}
}
