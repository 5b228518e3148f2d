package mg

import (
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// solveLevel runs V-cycles on one level. The first sweep of a cycle measures the residual for free.
func (s *Solver) solveLevel(p *Problem, x, b fv.Data) error {
	for {
		residual := s.beginCycle(p, x[p.Lo], b[p.Lo])
		if done, err := s.finished(p, x, b, s.comm.MaxOf(residual)); done {
			return err
		}
		s.endCycle(p, x[p.Lo], b[p.Lo])
	}
}

// beginCycle makes the first sweep of a V-cycle on the lowest level of the range, from x to the spare field.
func (s *Solver) beginCycle(p *Problem, x, b field.Field) (residual float64) {
	plan := s.options.schedule(s.spectrum(p, p.Lo), 2)
	return s.smooth(p, p.Lo, s.spare[p.Lo], x, b, &plan.star, plan.at(0), relaxAndMeasure)
}

// endCycle does the rest. The number of sweeps is even, so the result ends up in x.
func (s *Solver) endCycle(p *Problem, x, b field.Field) {
	l := p.Lo
	plan := s.options.schedule(s.spectrum(p, l), 2)
	current, other := s.spare[l], x
	for i := 1; i < 2*plan.sweeps; i++ {
		if i == plan.sweeps {
			p.Close(l, current, &p.Conditions)
			sweep(s.mesh.Levels[l].Grid, other, current, b, &plan.star, 1, findResidual)
			s.ladder(l).correct(p, s.options, 0, current, other)
		}
		s.smooth(p, l, other, current, b, &plan.star, plan.at(i%plan.sweeps), relax)
		current, other = other, current
	}
}

// relaxLevel solves a well-conditioned problem on one level by Chebyshev iteration. A cycle is an odd
// number of sweeps, chosen from the residual that its first sweep measures.
func (s *Solver) relaxLevel(p *Problem, x, b fv.Data) error {
	l, all := p.Lo, s.spectrum(p, p.Lo)
	current, other := x[l], s.spare[l]
	for cycle := 0; ; cycle++ {
		residual := s.comm.MaxOf(s.smooth(p, l, other, current, b[l], &all.star, all.weight(0, 1), relaxAndMeasure))
		if done, err := s.finished(p, x, b, residual); done {
			// x holds the iterate just measured or, after an odd number of cycles, the better one made from it.
			if cycle%2 == 1 {
				p.Close(l, x[l], &p.Conditions)
			}
			return err
		}
		current, other = other, current
		for i, n := 1, all.degree(2*residual/p.Tolerance); i < n; i++ {
			s.smooth(p, l, other, current, b[l], &all.star, all.weight(i, n), relax)
			current, other = other, current
		}
	}
}
