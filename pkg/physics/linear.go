package physics

import (
	"math"

	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
	"github.com/amrns/amrns/pkg/mg"
)

// system is a kind of linear system.
type system int

const (
	pressureSystem system = iota
	projectionSystem
	helmholtzSystem
	systems
	outputSystem = systems // solved for output only, and so not counted in the state
)

var systemNames = [...]string{"pressure", "projection", "helmholtz", "pressure"}

type statistics struct {
	solves, cycles int64
	gain           float64 // the sum of the logarithms of the reductions
}

func (s *statistics) add(more statistics) {
	s.solves, s.cycles, s.gain = s.solves+more.solves, s.cycles+more.cycles, s.gain+more.gain
}

// SolveStats counts the work on one kind of linear system since the start of the flow.
type SolveStats struct {
	Solves, Cycles int64
	Reduction      float64 // of the residual in a cycle: the geometric mean, or 0 if there was none
}

// Multigrid returns the work on the systems "pressure", "projection" and "helmholtz".
func (s *Solver) Multigrid() map[string]SolveStats {
	all := map[string]SolveStats{}
	for kind, st := range s.linear.statistics {
		stats := SolveStats{Solves: st.solves, Cycles: st.cycles}
		if st.cycles > 0 {
			stats.Reduction = math.Exp(st.gain / float64(st.cycles))
		}
		all[systemNames[kind]] = stats
	}
	return all
}

// Trace has f called after each linear solve of a step, on levels lo to hi, with the largest residual
// before each cycle and after the last. f must not keep the slice. A nil f ends the calls.
func (s *Solver) Trace(f func(system string, lo, hi int, residuals []float64)) { s.linear.trace = f }

// A linearSolver runs multigrid, and counts its work.
type linearSolver struct {
	*setup
	multigrid  *mg.Solver
	mesh       *fv.Mesh // of multigrid
	problem    body.Problem
	plain      mg.Problem
	statistics [systems]statistics
	latest     statistics // of the last solve
	trace      func(system string, lo, hi int, residuals []float64)
}

func (s *linearSolver) fit(m *fv.Mesh) {
	if !s.bodies.any() {
		s.multigrid = s.withoutBodies(m)
	}
}

func (s *linearSolver) withoutBodies(m *fv.Mesh) *mg.Solver {
	if s.multigrid != nil && s.mesh == m {
		return s.multigrid
	}
	s.mesh = m
	return mg.New(m, mg.Options{Jacobi: s.cfg.Numerics.Jacobi}, s.multigrid)
}

func (s *linearSolver) run(kind system, x, b fv.Data) (residuals []float64, err error) {
	p := &s.problem
	if s.bodies.any() {
		return s.bodies.Solve(p, x, b)
	}
	s.plain = mg.Problem{Range: p.Range, Helmholtz: p.Helmholtz, Conditions: p.Conditions.Conditions, Tolerance: p.Tolerance}
	s.plain.Smooth = s.cfg.Numerics.Explicit && kind != pressureSystem && p.Helmholtz == laplacian && finite(p.Tolerance) // q is rough at walls
	return s.multigrid.Solve(&s.plain, x, b)
}

// solve improves x as the solution of op x = b.
func (s *linearSolver) solve(kind system, r fv.Range, op fv.Helmholtz, conditions body.Conditions, tolerance float64, x, b fv.Data) error {
	s.problem = body.Problem{Range: r, Helmholtz: op, Conditions: conditions, Tolerance: tolerance}
	residuals, err := s.run(kind, x, b)
	if err != nil {
		return s.explainFailedSolve(kind, r, b, err)
	}
	cycles := len(residuals) - 1
	s.latest = statistics{solves: 1, cycles: int64(cycles)}
	if residuals[cycles] > 0 {
		s.latest.gain = math.Log(residuals[0] / residuals[cycles])
	}
	if kind == outputSystem {
		return nil
	}
	s.statistics[kind].add(s.latest)
	if s.trace != nil {
		s.trace(systemNames[kind], r.Lo, r.Hi, residuals)
	}
	return nil
}

// cycle sets x to what one cycle from zero makes of op x = b, with homogeneous conditions.
func (s *linearSolver) cycle(kind system, r fv.Range, op fv.Helmholtz, conditions body.Conditions, x, b fv.Data) error {
	if s.bodies.any() {
		s.problem = body.Problem{Range: r, Helmholtz: op, Conditions: conditions}
		s.bodies.Cycle(&s.problem, x, b)
		return nil
	}
	r.Clear(x)
	return s.solve(kind, r, op, conditions, math.Inf(1), x, b)
}
