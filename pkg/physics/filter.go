package physics

import (
	"github.com/amrns/amrns/pkg/fv"
)

var mirrored = fv.Conditions{Closures: fv.Closures{fv.Even, fv.Even, fv.Even, fv.Even, fv.Even, fv.Even, fv.Even}}

// filter damps the shortest waves of the state after a step of some length, at the top speed: w −= ε δ⁴ M δ⁴ w / 256 along each
// direction, where M is 0 within two cells of a boundary or interface and 1 elsewhere. The operator is symmetric,
// so it keeps the total and can only remove energy. Away from boundaries its error is of seventh order.
func (s *setup) filter(r fv.Range, state []fv.Data, length, speed float64) {
	travel := length * speed
	if s.dissipation(r.Lo, speed) == 0 {
		return
	}
	scratch := s.scratch.take()
	defer s.scratch.give(scratch)
	for c, w := range state {
		for l := r.Lo; l <= r.Hi; l++ {
			level, alone, rough := r.Levels[l], r.Only(l), scratch[l]
			coarseSide := r.Shore(l)
			if c >= s.dim { // a scalar must not pass between valid and covered cells, even on a subcycled level
				coarseSide = r.From(l).Shore(l)
			}
			strength := s.dissipation(l, speed) * min(1, travel/level.H)
			for d := range s.dim {
				alone.Close(l, w[l], &mirrored)
				level.FourthDifference(rough, nil, w[l], d, 1)
				s.bodies.MaskNear(l, rough)
				clearBeside(rough, level.Strips, d)
				clearBeside(rough, coarseSide, d)
				alone.Close(l, rough, &mirrored)
				clearBeside(rough, coarseSide, d) // covered cells in other patches have come back with the ghosts
				level.FourthDifference(w[l], w[l], rough, d, -strength/256)
			}
		}
		r.AverageDown(w)
	}
}

// dissipation returns the filter's strength on level l. Wakes that a level does not resolve would gain energy without it,
// so with bodies it sets in by itself, from a cell Reynolds number of 30 to full strength at 130.
func (s *setup) dissipation(l int, speed float64) float64 {
	const onset, ramp = 30, 100
	if s.cfg.Numerics.Dissipation > 0 || !s.bodies.any() || speed == 0 {
		return s.cfg.Numerics.Dissipation
	}
	return max(0, min((speed*s.widest(l)/s.cfg.Viscosity-onset)/ramp, 1))
}

// clearBeside zeroes x for two cells on each side of the faces normal to d.
func clearBeside(x []float64, strips []fv.Strip, d int) {
	for i := range strips {
		if strip, in := &strips[i], strips[i].Inward; strip.Direction == d {
			for _, at := range strip.At {
				x[at-2*in], x[at-in], x[at], x[at+in] = 0, 0, 0, 0
			}
		}
	}
}
