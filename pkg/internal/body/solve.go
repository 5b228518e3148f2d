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
	valid     [][2][]kernel.Span // by level: at the top of a range, and below it
	residuals []float64
	sums      [2 * searchDirections]comm.Sum
}

const (
	searchDirections = 8 // that GCR keeps before it starts again
	maxCycles        = 120
	lightShare       = 0.2    // of the tolerance, up to which a light cycle serves. With more the forces get noisier.
	tiny             = 1e-150 // a residual whose square would underflow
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
// A guess that is well within the tolerance only gets a light cycle, which is neither checked nor counted.
// Then x is as [mg.Solver.Solve] leaves it, with zero in its solid cells. It returns the same.
func (m *Mesh) Solve(p *Problem, x, b fv.Data) ([]float64, error) {
	defer m.Levels[0].Comm.Enter(m.Levels[0].Comm.Enter(comm.Smoothing))
	r, s := p.Range, m.newSolution(p)
	m.Mask(r, x)
	residual := m.field(1)
	s.apply(residual, x, &p.Conditions, -1, b)
	m.solver.residuals = append(m.solver.residuals[:0], s.largest(residual))
	var err error
	if largest := m.solver.residuals[0]; largest >= tiny && largest < lightShare*p.Tolerance && !s.poorlyModelled() {
		z := m.field(2)
		s.preconditionLightly(z, residual)
		r.Combine(x, 1, x, 1, z)
	} else {
		err = s.iterate(x, residual)
	}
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
	const roundOff = 1e-14
	history := &s.solver.residuals
	target := max(s.Tolerance, roundOff*(*history)[0])
	var squares [searchDirections]float64
	for cycle := 0; ; cycle++ {
		switch latest := (*history)[cycle]; {
		case latest < tiny, cycle > 0 && latest <= target:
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

// validCells returns those of this rank on level l of a range.
func (m *Mesh) validCells(r fv.Range, l int) []kernel.Span {
	if m.solver.valid == nil {
		m.solver.valid = make([][2][]kernel.Span, len(m.levels))
	}
	spans := &m.solver.valid[l][min(r.Hi-l, 1)]
	if *spans == nil {
		for i := range r.Levels[l].Patches {
			for _, b := range r.Valid(l, i) {
				*spans = append(*spans, r.Levels[l].Patches[i].Span(b))
			}
		}
	}
	return *spans
}

func (s *solution) largest(residual fv.Data) (largest float64) {
	for l := s.Lo; l <= s.Hi; l++ {
		valid, weight := s.validCells(s.Range, l), s.coarseness(l)
		for i := range valid {
			largest = max(largest, weight*kernel.MaxAbs(residual[l], &valid[i]))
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
		valid, weight := s.validCells(s.Range, l), s.coarseness(l)*s.coarseness(l)
		for i := range valid {
			for j, y := range more {
				sums[j].Add(weight * kernel.Dot(x[l], y[l], &valid[i]))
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
