package physics

import (
	"math"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// scales are the magnitudes of the present state. They set the step and the tolerances.
type scales struct {
	known bool
	flow  float64 // the largest velocity component
	speed float64 // the same, or what walls, forces or diffusion amount to if that is more
	// By unknown, with one value for all components of the velocity: the largest magnitude, the largest
	// amplitude of a wave two cells long, and the mean truncation error of a first derivative.
	size, ripple, truncation []float64

	largest []float64 // holds size and ripple, for one reduction
	sums    []comm.Sum
}

// length returns the longest side.
func (d Domain) length() (longest float64) {
	for a := range d.Dim {
		longest = max(longest, d.Hi[a]-d.Lo[a])
	}
	return longest
}

func newScales(unknowns int) scales {
	largest := make([]float64, 2*unknowns)
	return scales{
		largest: largest, size: largest[:unknowns], ripple: largest[unknowns:],
		truncation: make([]float64, unknowns), sums: make([]comm.Sum, 2*MaxLevels*unknowns),
	}
}

// measure brings the scales up to date.
func (s *Solver) measure() { s.measureAt(s.time) }

func (s *Solver) measureAt(t float64) {
	m := &s.scales
	if m.known {
		return
	}
	defer s.comm.Enter(s.comm.Enter(comm.Operators))
	driving := s.drivingSpeed(t)
	s.measureFields()
	m.known, m.flow = true, m.size[0]
	m.speed = max(m.flow, driving)
	for c, u := range s.unknowns {
		m.speed = max(m.speed, 8*math.Pi*u.diffusivity/s.cfg.Domain.length())
		if c >= s.dim {
			b := s.cfg.Scalars[c-s.dim].Buoyancy
			m.speed = max(m.speed, math.Sqrt(m.size[c]*max(math.Abs(b[0]), math.Abs(b[1]), math.Abs(b[2]))*s.spacing(0)))
		}
	}
}

// measureFields takes the truncation error from the level whose valid cells have most: its error spreads to all.
// A fourth-order first derivative errs by δ⁵/30h, where δ is the undivided difference.
func (s *Solver) measureFields() {
	m, n := &s.scales, len(s.unknowns)
	sums := m.sums[:2*n*len(s.mesh.Levels)]
	clear(sums)
	clear(m.largest)
	for l := range s.mesh.Levels {
		for c, w := range s.w {
			if c < s.dim {
				c = 0
			}
			s.measureLevel(l, c, w[l], sums[2*(l*n+c):])
		}
	}
	s.comm.Total(sums)
	s.comm.Max(m.largest)
	for c := range n {
		m.truncation[c] = 0
		for l, level := range s.mesh.Levels {
			total, cells := sums[2*(l*n+c)].Value(), sums[2*(l*n+c)+1].Value()
			m.truncation[c] = max(m.truncation[c], total/(30*level.H*max(cells, 1)))
		}
		if c < s.dim {
			m.size[c], m.ripple[c], m.truncation[c] = m.size[0], m.ripple[0], m.truncation[0]
		}
	}
}

// measureLevel adds this rank's part of x, a field of level l, to the scales of unknown c.
// It sums |δ⁵x| in sums[0] and counts the terms in sums[1].
func (s *Solver) measureLevel(l, c int, x field.Field, sums []comm.Sum) {
	m, level := &s.scales, s.mesh.Levels[l]
	for i := range level.Patches {
		p := &level.Patches[i]
		m.size[c] = max(m.size[c], kernel.MaxAbs(x, &p.Cells))
		for d := range s.dim {
			inner := fifthDifference(s.rhs[l], x, p, d)
			for _, valid := range s.mesh.All().Valid(l, i) {
				if valid = valid.Intersect(inner); !valid.Empty() {
					cells := p.Span(valid)
					sums[0].Add(kernel.SumAbs(s.rhs[l], &cells))
					sums[1].Add(float64(valid.Cells()))
					m.ripple[c] = max(m.ripple[c], kernel.MaxAbs(s.rhs[l], &cells)/32)
				}
			}
		}
	}
}

// fifthDifference sets dst to δ⁵x along d where the patch's own cells suffice, and returns those cells.
func fifthDifference(dst, x field.Field, p *field.Patch, d int) boxlayout.Box {
	inner := p.Box.Along(d, p.Box.Lo[d]+2, p.Box.Hi[d]-3)
	var terms [6]kernel.Term
	for i, w := range [...]float64{-1, 5, -10, 10, -5, 1} {
		terms[i] = kernel.Term{X: x, Shift: (i - 2) * p.Stride[d], W: w}
	}
	cells := p.Span(inner)
	kernel.Combine(dst, &cells, terms[:]...)
	return inner
}

// Each solve may leave this share of the mean truncation error of the term that it stands for, in its worst cell.
const (
	initialProjectionShare = 3e-4 // a field that is far from solenoidal says little about its projection
	stageProjectionShare   = 1
	stateProjectionShare   = 0.3 // what this one leaves is part of the answer
	pressureShare          = 3   // what this one leaves is a gradient, which the projection removes
	diffusionShare         = 0.003
)

// noise is the relative size below which a sum of terms cannot be told from zero.
const noise = 1e-14

func (s *Solver) projectionTolerance(r fv.Range, share float64) float64 {
	return max(s.cfg.Numerics.Tolerance*share*s.scales.truncation[0], noise*s.scales.speed/r.Levels[r.Hi].H)
}

// An error in q changes the divergence over a step of length k.
func (s *Solver) pressureTolerance(r fv.Range, k float64) float64 {
	rate := s.scales.speed / r.Levels[r.Hi].H
	return max(s.cfg.Numerics.Tolerance*pressureShare*s.scales.truncation[0]/k, noise*rate*rate)
}

// An error in diffusion adds up from step to step, as does that of convection.
func (s *Solver) diffusionTolerance(c int, k float64) float64 {
	return max(s.cfg.Numerics.Tolerance*diffusionShare*k*s.scales.speed*s.scales.truncation[c], noise/10*s.scales.size[c])
}
