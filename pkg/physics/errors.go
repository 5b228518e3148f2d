package physics

import (
	"math"

	"github.com/amrns/amrns/pkg/fv"
)

// Exact is a solution to compare with. What is nil is not compared; the velocity, if all of it is nil.
type Exact struct {
	Velocity [3]Function
	Pressure Function
	Scalars  []Function
}

// Norms measures an error over the valid cells. L1 and L2 are divided by the domain's volume.
type Norms struct{ Linf, L1, L2 float64 }

// Errors returns the distance of the flow from a solution, under "velocity" (its worst component),
// "pressure" (less its mean) and the scalars' names.
func (s *Solver) Errors(exact Exact) (map[string]Norms, error) {
	errs := map[string]Norms{}
	compare := func(name string, x fv.Data, f Function) {
		all := s.mesh.All()
		for l, level := range all.Levels {
			s.sampler.cellAverages(s.rhs[l], level, f, s.time)
		}
		all.Combine(s.rhs, 1, x, -1, s.rhs)
		if name == pressureName {
			s.mesh.RemoveMean(s.rhs)
		}
		worst := errs[name]
		errs[name] = Norms{
			Linf: max(worst.Linf, all.Max(s.rhs)),
			L1:   max(worst.L1, all.Integral(s.rhs, fv.Magnitudes)/all.Volume()),
			L2:   max(worst.L2, math.Sqrt(all.Integral(s.rhs, fv.Squares)/all.Volume())),
		}
	}
	for d := 0; d < s.dim && anyGiven(exact.Velocity[:s.dim]); d++ {
		compare("velocity", s.w[d], exact.Velocity[d])
	}
	for i, scalar := range s.cfg.Scalars {
		if i < len(exact.Scalars) && exact.Scalars[i] != nil {
			compare(scalar.Name, s.w[s.dim+i], exact.Scalars[i])
		}
	}
	if exact.Pressure != nil {
		if err := s.findPressure(); err != nil {
			return nil, err
		}
		compare(pressureName, s.q, exact.Pressure)
	}
	return errs, nil
}
