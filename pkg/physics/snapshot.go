package physics

import (
	"slices"

	"github.com/amrns/amrns/pkg/field"
)

// Snapshot returns copies of the cell averages of velocity_x, velocity_y, (velocity_z), pressure, the scalars,
// vorticity (in 3D vorticity_x, vorticity_y, vorticity_z), and any statistics. Covered cells hold the means of their children.
// With bodies there is a field solid too. It is 1 in the cells that are not fluid or have such a child, where the others are 0.
func (s *Solver) Snapshot() (*field.Hierarchy, error) {
	names, fields, err := s.outputs.list(s.mesh, &s.state)
	if err != nil {
		return nil, err
	}
	h := s.hierarchy()
	for l := range h.Levels {
		for i, x := range fields {
			h.Levels[l].Add(names[i], slices.Clone(x[l]))
		}
	}
	s.outputs.fillState(s.mesh, &s.state)
	for _, d := range s.setup.curlDirections() {
		name, omega := vorticityName, s.mesh.New()
		if s.setup.dim == 3 {
			name += "_" + axisNames[d]
		}
		for l := range h.Levels {
			s.outputs.curl(omega[l], s.mesh, l, &s.state, d)
			h.Levels[l].Add(name, omega[l])
		}
		s.mesh.All().AverageDown(omega)
	}
	for i, x := range s.state.means.upTo(h.Time, s.outputs) {
		for l := range h.Levels {
			h.Levels[l].Add(s.state.means.names[i], x[l])
		}
	}
	for l := 0; l < len(h.Levels) && s.setup.bodies.any(); l++ {
		solid := s.setup.bodies.solidCells()[l]
		for _, x := range h.Levels[l].Fields {
			for i := range x {
				if solid[i] > 0 {
					x[i] = 0
				}
			}
		}
		h.Levels[l].Add(solidName, slices.Clone(solid))
	}
	return &h, nil
}
