package study

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/casefile"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/driver"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/plotfile"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/physics"
)

// Runner takes cases to their end, with no output on the way.
type Runner struct {
	Dir  string            // keeps the final states, and returns them for the same case; "": keep nothing
	Note func(line string) // receives progress and warnings; may be nil
}

// Run describes a finished run.
type Run struct {
	Cells       []int   `json:"cells"` // by level, at the end
	Steps       int     `json:"steps"`
	CellUpdates int64   `json:"cell_updates"`
	Ranks       int     `json:"ranks"`
	Seconds     float64 `json:"seconds"`
	Errors      Errors  `json:"errors,omitempty"` // against the exact solution
	Plot        string  `json:"plot,omitempty"`
	Reused      bool    `json:"reused"`
}

// Solve returns the final state of the case.
func (r Runner) Solve(c *comm.Comm, flow *casefile.Case) (Run, *field.Hierarchy, error) {
	flow, err := withoutOutput(flow)
	if err != nil {
		return Run{}, nil, driver.BadInput(err)
	}
	label := fmt.Sprintf("%s with %d cells", flow.Name, flow.Flow.Domain.Cells[0])
	stem := filepath.Join(r.Dir, fmt.Sprintf("%s_%d_%s", flow.Name, flow.Flow.Domain.Cells[0], Fingerprint(flow)))
	if r.Dir != "" {
		if err := c.Agree(os.MkdirAll(r.Dir, 0o777)); err != nil {
			return Run{}, nil, err
		}
		if run, final, err := recall(c, stem); err == nil {
			r.Notef("%s: reused %s", label, run.Plot)
			return run, final, nil
		}
	}
	run, final, err := r.compute(c, flow, label)
	if err != nil {
		return run, nil, fmt.Errorf("%s: %w", label, err)
	}
	r.Notef("%s: %d steps in %.1f s", label, run.Steps, run.Seconds)
	if r.Dir != "" {
		run.Plot = stem + ".hdf"
		err = keep(c, stem, flow, run, final)
	}
	return run, final, err
}

// Notef passes a formatted line to Note.
func (r Runner) Notef(format string, args ...any) {
	if r.Note != nil {
		r.Note(fmt.Sprintf(format, args...))
	}
}

// PassWarnings passes the solver's new warnings to Note, with advice.
func (r Runner) PassWarnings(label string, s *physics.Solver) {
	for _, warning := range driver.Warnings(s) {
		r.Notef("%s: %s", label, warning)
	}
}

// withoutOutput drops the settings that a Runner ignores, so that they do not stand in the way of reuse.
func withoutOutput(flow *casefile.Case) (*casefile.Case, error) {
	drop := []string{"output=", "checkpoint=", "probe=", "line=", "time.wall_limit=", "time.max_steps="}
	if flow.Flow.AMR.MaxLevel == 0 {
		amr := flow.Flow.WithDefaults().AMR
		return flow.Uniform(append(drop, fmt.Sprint("amr.max_box=", amr.MaxBox), fmt.Sprint("amr.block=", amr.Block))...)
	}
	return flow.With(drop...)
}

// Fingerprint returns a short hash of the resolved case.
func Fingerprint(flow *casefile.Case) string {
	text := flow.Resolved()
	if len(flow.ShapeFiles) > 0 { // they may change under the same names
		text = fmt.Append(slices.Clone(text), flow.FlowHash())
	}
	sum := sha256.Sum256(text)
	return fmt.Sprintf("%x", sum[:6])
}

func (r Runner) compute(c *comm.Comm, flow *casefile.Case, label string) (Run, *field.Hierarchy, error) {
	start := time.Now()
	s, err := driver.NewSolver(c, flow)
	if err != nil {
		return Run{}, nil, err
	}
	for reported := start; s.Time() < flow.End && !driver.Steady(flow, s); {
		err := s.Step(flow.End)
		r.PassWarnings(label, s) // also those that lead up to a failure
		if err != nil {
			return Run{}, nil, driver.Advise(err)
		}
		if time.Since(reported) > time.Minute {
			r.Notef("%s: t = %.4g of %g", label, s.Time(), flow.End)
			reported = time.Now()
		}
	}
	for _, warning := range driver.ClosingWarnings(flow, s) {
		r.Notef("%s: %s", label, warning)
	}
	run := Run{Cells: s.Cells(), Steps: s.Steps(), CellUpdates: s.CellUpdates(), Ranks: c.Size(), Errors: Errors{}}
	run.Seconds = c.MaxOf(time.Since(start).Seconds())
	if flow.HasExact() {
		errs, err := s.Errors(flow.Exact)
		if err != nil {
			return run, nil, driver.Advise(err)
		}
		for name, norms := range errs {
			run.Errors[name] = Norms(norms)
		}
	}
	final, err := s.Snapshot()
	return run, final, driver.Advise(err)
}

// keep writes the final state and the case, and last the record that vouches for them.
func keep(c *comm.Comm, stem string, flow *casefile.Case, run Run, final *field.Hierarchy) error {
	if err := plotfile.Write(c, run.Plot, final, plotfile.Options{}); err != nil {
		return err
	}
	record, err := json.MarshalIndent(run, "", "  ")
	if err == nil && c.Rank() == 0 {
		err = errors.Join(os.WriteFile(stem+".toml", flow.Resolved(), 0o666), os.WriteFile(stem+".json", record, 0o666))
	}
	return c.Agree(err)
}

// recall reads what keep wrote.
func recall(c *comm.Comm, stem string) (Run, *field.Hierarchy, error) {
	var record []byte
	var err error
	if c.Rank() == 0 {
		record, err = os.ReadFile(stem + ".json")
	}
	var run Run
	if err := errors.Join(c.Agree(err), json.Unmarshal(c.Broadcast(record, 0), &run)); err != nil {
		return run, nil, err
	}
	run.Plot, run.Reused = stem+".hdf", true
	final, err := plotfile.Read(c, run.Plot)
	return run, final, err
}
