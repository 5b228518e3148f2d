package physics

import (
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// bodies holds the solids on the present mesh. Without any, its Mesh is nil, whose methods do what package fv does.
type bodies struct {
	*body.Mesh
	set  *body.Set
	dim  int
	comm *comm.Comm

	// By unknown, then body: the datum, and whether that is a flux.
	data   [][]body.Function
	fluxes [][]bool
	// For the velocity, then each scalar.
	blends        []*body.Blend
	diffusivities []float64

	alone      bool    // the levels may be subcycled: see [regridder.chooseSubcycling]
	cellVolume float64 // of the valid fluid cells
	solid      fv.Data // see [bodies.solidCells]; found when first needed
	mesh       *fv.Mesh
}

func newBodies(s *setup) bodies {
	b := bodies{dim: s.dim, comm: s.comm, data: make([][]body.Function, len(s.unknowns)), fluxes: make([][]bool, len(s.unknowns))}
	for _, u := range s.unknowns[s.dim-1:] {
		b.blends, b.diffusivities = append(b.blends, nil), append(b.diffusivities, u.diffusivity)
	}
	var solids []body.Solid
	var classes [][]bool
	for _, given := range s.cfg.Bodies {
		var class []bool
		for c := range s.unknowns {
			condition := given.condition(c, s.dim)
			b.data[c], b.fluxes[c], class = append(b.data[c], condition.Datum), append(b.fluxes[c], !condition.Fixed), append(class, condition.Fixed)
		}
		classes = append(classes, class)
		first := slices.IndexFunc(classes, func(other []bool) bool { return slices.Equal(other, class) })
		solids = append(solids, body.Solid{Shape: given.Shape, Invert: given.Invert, Class: first})
	}
	b.set = body.NewSet(solids, s.domain(0), s.sampler.origin, s.width, s.cfg.AMR.Ratio)
	return b
}

// condition returns that of unknown c.
func (b *Body) condition(c, dim int) ScalarBoundary {
	switch {
	case c < dim:
		return ScalarBoundary{Fixed: true, Datum: b.Velocity[c]}
	case c-dim < len(b.Scalars):
		return b.Scalars[c-dim]
	}
	return ScalarBoundary{}
}

func (b *bodies) any() bool { return b.set != nil }

func (b *bodies) fit(m *fv.Mesh) {
	if b.mesh, b.solid, b.cellVolume = m, nil, m.Volume(); !b.any() {
		return
	}
	b.Mesh = body.NewMesh(b.set, m, b.alone, b.Mesh)
	for i := range b.blends {
		b.blends[i] = b.NewBlend()
	}
	volume := make([]comm.Sum, 1)
	for l, level := range m.Levels {
		for i := range level.Patches {
			for _, cells := range b.Fluid(l, i) {
				volume[0].Add(float64(cells.Cells()) * level.CellVolume())
			}
		}
	}
	b.comm.Total(volume)
	b.cellVolume = volume[0].Value()
}

// solidCells returns 1 in the cells that are not fluid, or have such a child, and 0 in the others. It is collective.
func (b *bodies) solidCells() fv.Data {
	if b.solid == nil {
		b.solid = b.mesh.New()
		for l, x := range b.solid {
			b.FillSolid(l, x, 1)
		}
		b.mesh.All().AverageDown(b.solid)
		for _, x := range b.solid {
			for i, v := range x {
				x[i] = math.Ceil(v)
			}
		}
	}
	return b.solid
}

// follow fits the closures to the flow w.
func (b *bodies) follow(r fv.Range, w []fv.Data) { b.Follow(r, b.blends, b.diffusivities, w) }

func (b *bodies) blend(c int) *body.Blend { return b.blends[max(0, c-b.dim+1)] }

// conditions joins those of unknown c on the sides to a kind of closure on the bodies. A nil boundary has zero data there.
func (b *bodies) conditions(sides fv.Conditions, kind body.Kind, c int, at *boundary) body.Conditions {
	conditions := body.Conditions{Conditions: sides, Kind: kind, Fluxes: b.fluxes[c], Blend: b.blend(c)}
	if at != nil && b.any() {
		conditions.Surface = at.surface[c]
	}
	return conditions
}

// free returns the conditions of a field that has none on the bodies.
func (b *bodies) free(sides fv.Conditions) body.Conditions {
	return body.Conditions{Conditions: sides, Kind: body.Free, Blend: b.blends[0]}
}

// steady reports that the data of unknown c do not depend on time.
func (b *bodies) steady(c int) bool {
	return !slices.ContainsFunc(b.data[c], func(f body.Function) bool { return f != nil && !f.Steady() })
}

// integral adds to sum this rank's part of that of x over the fluid. x is zero in solid cells.
func (b *bodies) integral(sum *comm.Sum, r fv.Range, x fv.Data, c int) {
	r.Accumulate(sum, x, fv.Plain, 1)
	b.AddGapIntegral(sum, r, x, b.blend(c), 1)
}

// given returns the conditions of unknown c as the problem states them. A nil boundary has zero data.
func (s *setup) given(b *boundary, c int) body.Conditions {
	sides := fv.Conditions{Closures: s.closures.given[c]}
	if b != nil {
		sides.Data = b.value[c]
	}
	return s.bodies.conditions(sides, body.Diffused, c, b)
}

// potential returns the conditions of a pressure or a projection's potential. Nil stands for zero data.
func (s *setup) potential(faces fv.FaceData, surface *body.Data) body.Conditions {
	sides := fv.Conditions{Closures: s.closures.potential, Data: faces}
	return body.Conditions{Conditions: sides, Kind: body.Neumann, Blend: s.bodies.blends[0], Surface: surface}
}

// removeMean takes the open constant out of a pressure, in each connected piece of fluid that has one.
func (s *setup) removeMean(r fv.Range, q fv.Data) {
	if s.bodies.any() {
		conditions := s.potential(nil, nil)
		s.bodies.RemoveMeans(r, q, &conditions)
	} else if !s.closures.open {
		r.RemoveMean(q)
	}
}
