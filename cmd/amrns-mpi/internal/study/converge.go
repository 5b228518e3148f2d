package study

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/casefile"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/driver"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// Method says what the errors of a refinement study are measured against.
type Method string

// The methods.
const (
	Exact      Method = "exact"      // the case's exact solution
	Richardson Method = "richardson" // the next finer run
	Reference  Method = "reference"  // one run that is finer than all
)

// Study describes a refinement study.
type Study struct {
	Case           *casefile.Case
	Cells          []int  // along x on level 0, rising
	ReferenceCells int    // compare with a uniform run of this size,
	ReferencePath  string // or with this output
	Runner
}

// Report is the outcome of a refinement study.
type Report struct {
	Case    string   `json:"case"`
	Method  Method   `json:"method"`
	Time    float64  `json:"time"`
	Runs    []Run    `json:"runs"`
	Columns []Column `json:"columns"`
}

// Column holds the errors of one run, and the rates from the column before.
type Column struct {
	Cells   int    `json:"cells"`
	Against int    `json:"against,omitempty"` // cells along x of the run that it is compared with
	Errors  Errors `json:"errors"`
	Rates   Errors `json:"rates,omitempty"`
}

// Converge runs the study on all ranks of c.
func (s *Study) Converge(c *comm.Comm) (*Report, error) {
	cases, err := s.cases(c)
	if err != nil {
		return nil, err
	}
	report := &Report{Case: s.Case.Name, Method: s.method()}
	reference, err := s.reference(c, report)
	if err != nil {
		return nil, err
	}
	var previous *field.Hierarchy
	for i, sized := range cases {
		run, final, err := s.Solve(c, sized)
		if err != nil {
			return nil, err
		}
		report.Runs, report.Time = append(report.Runs, run), final.Time
		switch {
		case report.Method == Exact:
			report.Columns = append(report.Columns, Column{Cells: s.Cells[i], Errors: run.Errors})
		case report.Method == Reference:
			err = report.addDifference(c, final, reference)
		case previous != nil:
			err = report.addDifference(c, previous, final)
		}
		if err != nil {
			return nil, err
		}
		previous = final
	}
	s.addRates(report, reference)
	return report, nil
}

func (s *Study) method() Method {
	switch {
	case s.ReferenceCells != 0 || s.ReferencePath != "":
		return Reference
	case s.Case.HasExact():
		return Exact
	default:
		return Richardson
	}
}

// cases returns the case at each size. It refuses, before anything runs, sizes that cannot be compared.
func (s *Study) cases(c *comm.Comm) ([]*casefile.Case, error) {
	richardson := s.method() == Richardson
	if len(s.Cells) == 0 || richardson && len(s.Cells) == 1 {
		return nil, driver.Refuse("--cells: without an exact solution or a reference, errors need two sizes and rates three")
	}
	var cases []*casefile.Case
	for i, n := range s.Cells {
		sized, err := s.Case.WithCells(n)
		if err == nil {
			err = driver.CheckMemory(c, sized.Flow)
		}
		if err != nil {
			return nil, driver.Refuse("--cells %d: %w", n, err)
		}
		if i > 0 && n <= s.Cells[i-1] {
			return nil, driver.Refuse("--cells: the sizes must rise, but %d follows %d", n, s.Cells[i-1])
		}
		if i > 0 && richardson && n%s.Cells[i-1] != 0 {
			return nil, driver.Refuse("--cells: each run is averaged onto the one before, but %d is no multiple of %d", n, s.Cells[i-1])
		}
		cases = append(cases, sized)
	}
	return cases, nil
}

// finest returns the cells along x of the case's finest level, for n on level 0.
func (s *Study) finest(n int) int {
	amr := s.Case.Flow.WithDefaults().AMR
	for range amr.MaxLevel {
		n *= amr.Ratio
	}
	return n
}

// reference reads or computes the reference, if the study has one.
func (s *Study) reference(c *comm.Comm, report *Report) (*field.Hierarchy, error) {
	if report.Method != Reference {
		return nil, nil
	}
	if s.ReferencePath != "" {
		h, err := Open(c, s.ReferencePath)
		if err != nil {
			return nil, err
		}
		if err := errors.Join(sameRegion(s.Case.Flow.Domain, domainOf(h)), s.checkTime(h), s.checkSize(finestCells(h))); err != nil {
			return nil, driver.Refuse("--reference %s: %w", s.ReferencePath, err)
		}
		return h, nil
	}
	uniform, err := s.Case.Uniform()
	if err == nil {
		uniform, err = uniform.WithCells(s.ReferenceCells)
	}
	if err = errors.Join(err, s.checkSize(s.ReferenceCells)); err != nil {
		return nil, driver.Refuse("--reference %d: %w", s.ReferenceCells, err)
	}
	run, h, err := s.Solve(c, uniform)
	report.Runs = append(report.Runs, run)
	return h, err
}

func (s *Study) checkTime(reference *field.Hierarchy) error {
	if s.Case.Steady == 0 && !SameTime(reference.Time, s.Case.End) {
		return fmt.Errorf("it is at t = %g, but the case ends at %g", reference.Time, s.Case.End)
	}
	return nil
}

func (s *Study) checkSize(cells int) error {
	for _, n := range slices.Backward(s.Cells) {
		if finest := s.finest(n); cells <= finest || cells%finest != 0 {
			return fmt.Errorf("it needs 2 or more whole cells for each of the %d along x on the finest level of run %d", finest, n)
		}
	}
	return nil
}

// SameTime reports that two times differ by round-off at most.
func SameTime(a, b float64) bool { return math.Abs(a-b) <= 1e-12*max(math.Abs(a), math.Abs(b)) }

func finestCells(h *field.Hierarchy) int { return h.Levels[len(h.Levels)-1].Grid.Cells[0] }

func (r *Report) addDifference(c *comm.Comm, coarse, fine *field.Hierarchy) error {
	errs, err := Difference(c, coarse, fine)
	delete(errs, "vorticity") // derived from the velocity, and so not reported against exact solutions either
	r.Columns = append(r.Columns, Column{Cells: coarse.Levels[0].Grid.Cells[0], Against: fine.Levels[0].Grid.Cells[0], Errors: errs})
	return err
}

func (s *Study) addRates(r *Report, reference *field.Hierarchy) {
	sampleOf := func(column Column, name string, norm int) sample {
		at := sample{h: 1 / float64(s.finest(column.Cells)), err: column.Errors[name].list()[norm]}
		if r.Method == Richardson {
			at.against = 1 / float64(s.finest(column.Against))
		} else if reference != nil {
			at.against = 1 / float64(finestCells(reference))
		}
		return at
	}
	for i := 1; i < len(r.Columns); i++ {
		coarse, fine := r.Columns[i-1], &r.Columns[i]
		fine.Rates = Errors{}
		for name := range fine.Errors {
			in := func(norm int) float64 { return rate(sampleOf(coarse, name, norm), sampleOf(*fine, name, norm)) }
			fine.Rates[name] = Norms{in(0), in(1), in(2)}
		}
	}
}
