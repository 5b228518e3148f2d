package physics

import (
	"math"

	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// Exact is a solution to compare with. What is nil is not compared; the velocity, if all of it is nil.
type Exact struct {
	Velocity [3]Function
	Pressure Function
	Scalars  []Function
}

// Norms measures an error over the valid fluid cells. L1 and L2 are divided by their volume.
type Norms struct{ Linf, L1, L2 float64 }

// Errors returns the distance of the flow from a solution, under "velocity" (its worst component),
// "pressure" (less its mean) and the scalars' names.
func (s *Solver) Errors(exact Exact) (map[string]Norms, error) {
	p, w, errs := s.setup, s.state.w, map[string]Norms{}
	distance := p.scratch.take()
	defer p.scratch.give(distance)
	compare := func(name string, x fv.Data, f Function) {
		all := s.mesh.All()
		for l, level := range all.Levels {
			p.sampler.cellAverages(distance[l], level, f, s.state.time)
		}
		all.Combine(distance, 1, x, -1, distance)
		p.bodies.Mask(all, distance)
		if name == pressureName && p.bodies.any() {
			p.bodies.RemoveMeans(all, distance, &body.Conditions{Kind: body.Neumann})
		} else if name == pressureName {
			s.mesh.RemoveMean(distance)
		}
		worst := errs[name]
		errs[name] = Norms{
			Linf: max(worst.Linf, all.Max(distance)),
			L1:   max(worst.L1, all.Integral(distance, fv.Magnitudes)/p.bodies.cellVolume),
			L2:   max(worst.L2, math.Sqrt(all.Integral(distance, fv.Squares)/p.bodies.cellVolume)),
		}
	}
	for d := 0; d < p.dim && anyGiven(exact.Velocity[:p.dim]); d++ {
		compare("velocity", w[d], exact.Velocity[d])
	}
	for i, scalar := range p.cfg.Scalars {
		if i < len(exact.Scalars) && exact.Scalars[i] != nil {
			compare(scalar.Name, w[p.dim+i], exact.Scalars[i])
		}
	}
	if exact.Pressure != nil {
		if err := s.outputs.update(s.mesh, &s.state); err != nil {
			return nil, err
		}
		compare(pressureName, s.outputs.pressure, exact.Pressure)
	}
	return errs, nil
}
