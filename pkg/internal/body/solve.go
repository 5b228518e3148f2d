package body

import (
	"math"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/graphmg"
	"github.com/amrns/amrns/pkg/mg"
)

// Problem is an equation on a range of levels, as in package mg. Where it is singular, the right-hand side
// loses whatever constant makes it solvable: the closures keep totals only to their order.
type Problem struct {
	fv.Range
	fv.Helmholtz
	Conditions Conditions
	Tolerance  float64 // of the largest residual, times its cell's width over the finest; one below round-off is met at round-off
}

// solver holds the coarse graphs and the work space.
type solver struct {
	systems   []*system
	fields    []fv.Data
	residuals []float64
	sums      [2 * searchDirections]comm.Sum
}

const (
	searchDirections = 8 // that GCR keeps before it starts again
	maxCycles        = 120
)

// SolverFields is about how many fields the solves take: the directions of a long one, and the graph from which the coarse ones are made.
const SolverFields = 2 + 2*searchDirections + 16

func (m *Mesh) field(i int) fv.Data {
	for len(m.solver.fields) <= i {
		m.solver.fields = append(m.solver.fields, m.New())
	}
	return m.solver.fields[i]
}

// A solution is a solve under way.
type solution struct {
	*Mesh
	*Problem
	system      *system
	homogeneous *Conditions
	coarse      graphmg.Problem
	floating    []bool
	spare       fv.Data
}

func (m *Mesh) newSolution(p *Problem) solution {
	s := solution{Mesh: m, Problem: p, homogeneous: p.Conditions.homogeneous(), spare: m.field(0)}
	if h := m.Levels[p.Hi].H; !s.wellConditioned() {
		s.system, s.coarse = m.system(p.Range), graphmg.Problem{Helmholtz: fv.Helmholtz{Alpha: p.Alpha, Beta: p.Beta / h / h}, Pinned: m.pinned(&p.Conditions)}
		if p.Alpha == 0 {
			s.floating = s.system.floating(s.coarse.Pinned)
		}
	}
	return s
}

// Cycle sets x to what one cycle from zero makes of a solvable problem without data. Unlike a solve, that is linear in b.
func (m *Mesh) Cycle(p *Problem, x, b fv.Data) {
	const gain = 20 // about that of coarser graphs
	defer m.Levels[0].Comm.Enter(m.Levels[0].Comm.Enter(comm.Smoothing))
	s := m.newSolution(p)
	s.precondition(x, b, gain)
	p.AverageDown(x)
	m.Fill(p.Range, x, &p.Conditions)
}

// Solve improves the guess x by generalized conjugate residuals, with a multigrid cycle for each direction, and one at least.
// Then x is as [mg.Solver.Solve] leaves it, with zero in its solid cells. It returns the same.
func (m *Mesh) Solve(p *Problem, x, b fv.Data) ([]float64, error) {
	defer m.Levels[0].Comm.Enter(m.Levels[0].Comm.Enter(comm.Smoothing))
	r, s := p.Range, m.newSolution(p)
	m.Mask(r, x)
	residual := m.field(1)
	s.apply(residual, x, &p.Conditions, -1, b)
	err := s.iterate(x, residual)
	r.AverageDown(x)
	m.Fill(r, x, &p.Conditions)
	return m.solver.residuals, err
}

// apply sets dst to sign·A x + b, less the constants that no x can change. A nil b is zero.
func (s *solution) apply(dst, x fv.Data, c *Conditions, sign float64, b fv.Data) {
	weight := 1.0
	if b == nil {
		weight, b = 0, x
	}
	s.AverageDown(x)
	s.Fill(s.Range, x, c)
	s.Apply(s.Range, dst, x, fv.Helmholtz{Alpha: sign * s.Alpha, Beta: sign * s.Beta}, weight, b, c)
	s.system.removeMeans(dst, s.floating)
}

func (s *solution) iterate(x, residual fv.Data) error {
	const roundOff, deep, leastGain, negligible = 1e-14, 3, 8, 100
	history := &s.solver.residuals
	*history = append((*history)[:0], s.largest(residual))
	target := s.Tolerance
	// A cycle is weak on the longest waves of a deep hierarchy. The guesses extrapolate their errors, which would grow to the tolerance.
	if s.Alpha == 0 && s.Hi-s.Lo >= deep {
		target = max(min(target, (*history)[0]/leastGain), target/negligible)
	}
	target = max(target, roundOff*(*history)[0])
	var squares [searchDirections]float64
	for cycle := 0; ; cycle++ {
		switch latest := (*history)[cycle]; {
		case latest < 1e-150, cycle > 0 && latest <= target: // the square of less would underflow
			return nil
		case cycle == maxCycles || math.IsNaN(latest) || math.IsInf(latest, 0):
			return &mg.Error{Residuals: slices.Clone(*history), Tolerance: s.Tolerance}
		}
		k := cycle % searchDirections
		z, image := s.field(2+2*k), s.field(3+2*k)
		s.precondition(z, residual, (*history)[cycle]/target)
		s.apply(image, z, s.homogeneous, 1, nil)
		for j, product := range s.dots(image, k, nil) {
			s.Combine(image, 1, image, -product/squares[j], s.field(3+2*j))
			s.Combine(z, 1, z, -product/squares[j], s.field(2+2*j))
		}
		products := s.dots(image, 0, []fv.Data{image, residual})
		squares[k] = products[0]
		step := products[1] / products[0]
		s.Combine(x, 1, x, step, z)
		s.Combine(residual, 1, residual, -step, image)
		*history = append(*history, s.largest(residual))
	}
}

// coarseness weighs the residual of level l in a Poisson problem. The error that it leaves in a gradient goes with the cell's
// width, and the far field of a deep hierarchy would otherwise shake the force on a body.
func (s *solution) coarseness(l int) float64 {
	if s.Alpha != 0 {
		return 1
	}
	return s.Range.Levels[l].H / s.Range.Levels[s.Hi].H
}

func (s *solution) largest(residual fv.Data) (largest float64) {
	for l := s.Lo; l <= s.Hi; l++ {
		for i, p := range s.Range.Levels[l].Pass {
			for _, b := range s.Valid(l, i) {
				cells := p.Span(b)
				largest = max(largest, s.coarseness(l)*kernel.MaxAbs(residual[l], &cells))
			}
		}
	}
	return s.Range.Levels[0].Comm.MaxOf(largest)
}

// dots returns the weighted sums over the valid cells of the products of x with the first k images, and with some more fields.
func (s *solution) dots(x fv.Data, k int, more []fv.Data) []float64 {
	for j := range k {
		more = append(more, s.field(3+2*j))
	}
	if len(more) == 0 {
		return nil
	}
	sums := s.solver.sums[:len(more)]
	clear(sums)
	for l := s.Lo; l <= s.Hi; l++ {
		for i, p := range s.Range.Levels[l].Pass {
			for _, b := range s.Valid(l, i) {
				cells := p.Span(b)
				for j, y := range more {
					sums[j].Add(s.coarseness(l) * s.coarseness(l) * kernel.Dot(x[l], y[l], &cells))
				}
			}
		}
	}
	s.Range.Levels[0].Comm.Total(sums)
	products := make([]float64, len(sums))
	for j := range sums {
		products[j] = sums[j].Value()
	}
	return products
}
