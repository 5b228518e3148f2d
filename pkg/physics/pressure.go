package physics

import (
	"cmp"

	"github.com/amrns/amrns/pkg/fv"
)

// findPressure sets q to the pressure of the present flow: the potential part of g − u·∇u + ν Δu, on all levels at once.
// Its mean is zero unless an outflow fixes it. The stage fields are left with the state, averaged down,
// and the transport with its fluxes through the boundary.
func (s *Solver) findPressure() error {
	if s.pressureKnown {
		return nil
	}
	s.measure()
	all, w := s.mesh.All(), s.stage
	k := cmp.Or(s.lastStep, 0.1*s.spacing(0)/cmp.Or(s.scales.speed, 1))
	at := moment{Range: all, interval: interval{s.time, s.time + k}, boundary: &s.boundaries[0]}
	s.sampleWallsAtStages(all, at.interval)
	for c := range w {
		all.Copy(w[c], s.w[c])
		all.AverageDown(w[c])
	}
	s.findWallAcceleration(at)
	s.accelerate(all, s.explicit[0], w, at.boundary, s.time)
	s.guesses[0].predict(all.Levels[0], s.q[0], s.time)
	for l := 1; l <= all.Hi; l++ { // the finer levels' own guesses have other constants
		s.mesh.Refine(l, s.q[l], s.q[l-1])
	}
	crossing := s.cfg.Domain.length() / cmp.Or(s.scales.speed, 1)
	if err := s.solvePressure(outputSystem, all, s.explicit[0], w, s.pressureTolerance(all, crossing)); err != nil {
		return err
	}
	if !s.closures.open {
		s.mesh.RemoveMean(s.q)
	}
	s.pressureKnown = true
	return nil
}

// outputs returns the names and values of the velocity, the pressure and the scalars.
func (s *Solver) outputs() (names []string, fields []fv.Data, err error) {
	if err := s.findPressure(); err != nil {
		return nil, nil, err
	}
	for c, u := range s.unknowns {
		names, fields = append(names, u.name), append(fields, s.stage[c])
		if c == s.dim-1 {
			names, fields = append(names, pressureName), append(fields, s.q)
		}
	}
	return names, fields, nil
}
