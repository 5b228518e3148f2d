package physics

import (
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// A setup is what all parts of a solver share: the problem, which never changes, two tools that keep nothing between calls,
// and the bodies.
type setup struct {
	cfg       Config
	comm      *comm.Comm
	dim       int
	width     [3]float64      // of a cell of level 0
	unknowns  []unknown       // the components of the velocity, then the scalars
	sides     []sideCondition // 2·direction + end
	closures  closures
	jumpShare float64

	sampler sampler
	scratch pool
	bodies  bodies
}

// newSetup takes a valid configuration.
func newSetup(c *comm.Comm, cfg Config) *setup {
	s := &setup{cfg: cfg.WithDefaults(), comm: c, dim: cfg.Domain.Dim, width: cfg.Domain.widths(), jumpShare: jumpShare, sampler: newSampler(cfg.Domain)}
	for i := range 2 * s.dim {
		s.sides = append(s.sides, sideKinds[s.kind(i)](s, cfg.Boundary[i/2][i%2]))
	}
	for d := range s.dim {
		u := unknown{name: "velocity_" + axisNames[d], diffusivity: cfg.Viscosity, initial: cfg.Initial.Velocity[d]}
		u.source, u.response = splitSource(cfg.Force[d])
		for i, side := range s.sides {
			u.boundary[i] = side.velocity(d)
		}
		s.unknowns = append(s.unknowns, u)
	}
	for _, scalar := range cfg.Scalars {
		u := unknown{name: scalar.Name, diffusivity: scalar.Diffusivity, initial: scalar.Initial}
		u.source, u.response = splitSource(scalar.Source)
		for i := range s.sides {
			u.boundary[i] = scalar.Boundary[i/2][i%2].Datum
		}
		s.unknowns = append(s.unknowns, u)
	}
	s.closures, s.bodies = s.chooseClosures(), newBodies(s)
	s.cfg.Time.Synchronized = s.cfg.Time.Synchronized || s.bodies.any() && !s.maySubcycleBodies()
	return s
}

// An unknown is one evolved field.
type unknown struct {
	name        string
	diffusivity float64
	initial     Function
	source      Function // less its response
	response    response
	// On each side of the domain: the wall's velocity or the scalar's datum.
	boundary [fv.Interface]Function
}

// kind returns the kind of one of the domain's sides.
func (s *setup) kind(side int) BoundaryKind { return s.cfg.Boundary[side/2][side%2].Kind }

// domain returns the index space of level l.
func (s *setup) domain(l int) boxlayout.Domain {
	d := boxlayout.Domain{Dim: s.dim, Cells: boxlayout.Index{1, 1, 1}}
	for a := range s.dim {
		d.Cells[a], d.Periodic[a] = s.cfg.Domain.Cells[a], s.kind(2*a) == Periodic
	}
	return d.Refine(int(s.cfg.refinement(l)))
}

func (s *setup) steadySide(side int) bool {
	for c := range s.unknowns {
		if f := s.unknowns[c].boundary[side]; f != nil && !f.Steady() {
			return false
		}
	}
	return true
}

// curlDirections returns the components that the vorticity has.
func (s *setup) curlDirections() []int { return []int{0, 1, 2}[6-2*s.dim:] }

// has reports that some side is of this kind.
func (s *setup) has(kind BoundaryKind) bool {
	for side := range s.sides {
		if s.kind(side) == kind {
			return true
		}
	}
	return false
}

// describe names unknown c for a message.
func (s *setup) describe(c int) string {
	if c < s.dim {
		return "the velocity"
	}
	return s.unknowns[c].name
}

// entry returns where unknown c counts in lists that have one value, the first, for the whole velocity.
func (s *setup) entry(c int) int {
	if c < s.dim {
		return 0
	}
	return c
}
