package physics

import (
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// WallLoad is what passes through one side of the domain, whose outward normal is n.
type WallLoad struct {
	Direction, End int        // the side: End is 0 for the low one and 1 for the high one
	Force          [3]float64 // ∫ (p n − ν ∂u/∂n): on a rigid wall, the force of the fluid
	ScalarFlux     []float64  // ∫ (n·u T − κ ∂T/∂n), for each scalar
}

// WallLoads returns the loads on the sides that are not periodic.
func (s *Solver) WallLoads() ([]WallLoad, error) {
	var loads []WallLoad
	for side := range s.setup.sides {
		if s.setup.kind(side) != Periodic {
			loads = append(loads, WallLoad{Direction: side / 2, End: side % 2})
		}
	}
	if len(loads) == 0 {
		return nil, nil
	}
	if err := s.outputs.update(s.mesh, &s.state); err != nil {
		return nil, err
	}
	n := len(s.state.w)
	sums := s.outputs.sumLoads(s.mesh.All(), &s.state)
	for i := range loads {
		load := &loads[i]
		for c := range n {
			if value := sums[(2*load.Direction+load.End)*n+c].Value(); c < s.setup.dim {
				load.Force[c] = value
			} else {
				load.ScalarFlux = append(load.ScalarFlux, value)
			}
		}
	}
	return loads, nil
}

// sumLoads returns the loads by side, then unknown.
func (s *outputs) sumLoads(all fv.Range, st *state) []comm.Sum {
	n := len(s.unknowns)
	sums := make([]comm.Sum, 2*s.dim*n)
	s.fillState(all.Mesh, st)
	for l, level := range all.Levels {
		extrapolated := s.bodies.free(fv.Conditions{})
		s.bodies.Fill(all.Only(l), s.pressure, &extrapolated)
		for i := range level.Strips {
			strip := &level.Strips[i]
			if strip.Side == fv.Interface {
				continue
			}
			add := func(c int, values []float64) {
				s.bodies.MaskFaces(l, values)
				sum, _ := all.SumExposed(l, strip, values)
				sums[strip.Side*n+c].Add(sum * level.FaceArea(strip.Direction))
			}
			strip.Values(strip.Of(s.face[l]), s.pressure[l], strip.Sign())
			add(strip.Direction, s.face[l])
			for c, u := range s.unknowns {
				strip.Slopes(strip.Of(s.face[l]), st.w[c][l], -u.diffusivity/level.Width[strip.Direction])
				if add(c, s.face[l]); c >= s.dim {
					add(c, s.outward[c][l])
				}
			}
		}
	}
	s.comm.Total(sums)
	return sums
}
