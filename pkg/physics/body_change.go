package physics

import (
	"math"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
	"github.com/amrns/amrns/pkg/internal/tags"
)

// continueInto fills the cells of the fields in which solid is 1, from their neighbours: for fluid that comes to be where
// a body was. Cells far from any fluid get the mean. That is of first order.
func (s *setup) continueInto(m *fv.Mesh, solid fv.Data, fields []fv.Data) {
	const layers = 6
	var borrowed [3]fv.Data
	s.scratch.fill(borrowed[:])
	defer s.scratch.give(borrowed[:]...)
	all, known, count, sum := m.All(), borrowed[0], borrowed[1], borrowed[2]
	neighbours := kernel.Star{Dim: s.dim, Radius: 1, Near: 1, SkipMax: true}
	for _, x := range fields {
		eachValue(m, func(l, at int) {
			known[l][at] = 1 - solid[l][at]
			x[l][at] *= known[l][at]
		})
		mean := all.Integral(x, fv.Plain) / max(all.Integral(known, fv.Plain), math.SmallestNonzeroFloat64)
		for range layers {
			for l, level := range m.Levels {
				m.Only(l).Close(l, x[l], &mirrored)
				m.Only(l).Close(l, known[l], &mirrored)
				for _, p := range level.Pass {
					kernel.Apply(sum[l], x[l], x[l], &p.Cells, &neighbours)
					kernel.Apply(count[l], known[l], known[l], &p.Cells, &neighbours)
				}
			}
			eachValue(m, func(l, at int) {
				if known[l][at] == 0 && count[l][at] > 0 {
					x[l][at], known[l][at] = sum[l][at]/count[l][at], 1
				}
			})
		}
		eachValue(m, func(l, at int) { x[l][at] += (1 - known[l][at]) * mean })
	}
}

func eachValue(m *fv.Mesh, visit func(l, at int)) {
	for l, level := range m.Levels {
		eachRow(level, func(from, to int) {
			for at := from; at < to; at++ {
				visit(l, at)
			}
		})
	}
}

// interpolated returns the fields that a regrid moves, but for the past.
func (s *state) interpolated() []fv.Data {
	fields := slices.Concat(s.means.sums, s.bodies.pressures())
	for f := range s.storedFields {
		fields = append(fields, *f.data)
	}
	return fields
}

// fitRestored drops the levels above AMR.MaxLevel. If the bodies or their levels have changed, it fits the mesh and the flow to them.
func (s *Solver) fitRestored() error {
	st, p, plan, kept := &s.state, s.setup, s.regridder, s.mesh.Levels[:min(len(s.mesh.Levels), s.setup.cfg.AMR.MaxLevel+1)]
	was, dropping := st.bodies.wasSolid, len(kept) < len(s.mesh.Levels)
	if was != nil {
		s.notes = append(s.notes, "the bodies are not those of the checkpoint; the flow goes on around the new ones")
	} else if dropping && p.bodies.any() {
		was = p.bodies.solidCells()
	}
	if st.bodies.wasSolid = nil; was != nil {
		p.continueInto(s.mesh, was, st.interpolated())
	}
	if dropping {
		s.moveTo(kept)
	}
	if was == nil && plan.surfaces.held(body.Margin(s.mesh.Ratio, false)) {
		return s.checkBodies()
	}
	p.continueInto(s.mesh, p.bodies.solidCells(), st.interpolated())
	s.forgetPast()
	s.moveTo(plan.levelsFor(s.mesh, plan.planLayouts(s.mesh, func(l int) *tags.Set { return plan.tagPresent(s.mesh, l) })))
	st.bodies.forget()
	st.ties.forget()
	if err := s.checkBodies(); err != nil {
		return err
	}
	return s.projectStart(bodyProjections)
}

// bodyProjections is how often a flow that does not know its bodies is projected. One projection leaves some divergence at the rim.
const bodyProjections = 4
