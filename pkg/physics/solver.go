package physics

import (
	"math"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/mg"
)

// Solver advances one flow. It is not safe for concurrent use.
type Solver struct {
	cfg      Config
	comm     *comm.Comm
	dim      int
	unknowns []unknown // the components of the velocity, then the scalars
	closures closures

	mesh      *fv.Mesh
	multigrid *mg.Solver
	state
	workspace

	scales  scales
	sampler sampler
	settled bool // no regrid will change the mesh
	notes   []string
	trace   func(system string, lo, hi int, residuals []float64)
}

// state is what a checkpoint holds. Everything else follows from it and the settings.
type state struct {
	w         []fv.Data // by unknown
	histories []history // by level
	guesses   []guess   // by level
	clock
	statistics [systems]statistics
}

// An unknown is one evolved field.
type unknown struct {
	name        string
	diffusivity float64
	initial     Function
	source      Function
	// On each side of the domain: the wall's velocity or the scalar's datum.
	boundary [fv.Interface]Function
}

// New sets up a flow at its start. A [*SettingError] means that cfg is at fault.
func New(c *comm.Comm, cfg Config) (*Solver, error) {
	s, err := newSolver(c, cfg)
	if err != nil {
		return nil, err
	}
	s.time = s.cfg.Time.Start
	if err := s.initialize(); err != nil {
		return nil, err
	}
	return s, nil
}

func newSolver(c *comm.Comm, cfg Config) (*Solver, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	s := &Solver{cfg: cfg.WithDefaults(), comm: c, dim: cfg.Domain.Dim}
	for d := range s.dim {
		u := unknown{name: "velocity_" + axisNames[d], diffusivity: cfg.Viscosity, initial: cfg.Initial.Velocity[d], source: cfg.Force[d]}
		for side := range 2 * s.dim {
			if s.kind(side) == Wall {
				u.boundary[side] = cfg.Boundary[side/2][side%2].Velocity[d]
			}
		}
		s.unknowns = append(s.unknowns, u)
	}
	for _, scalar := range cfg.Scalars {
		u := unknown{name: scalar.Name, diffusivity: scalar.Diffusivity, initial: scalar.Initial, source: scalar.Source}
		for side := range 2 * s.dim {
			u.boundary[side] = scalar.Boundary[side/2][side%2].Datum
		}
		s.unknowns = append(s.unknowns, u)
	}
	s.closures = s.chooseClosures()
	s.sampler = newSampler(s.cfg.Domain)
	s.scales = newScales(len(s.unknowns))
	s.w = make([]fv.Data, len(s.unknowns))
	return s, nil
}

// kind returns the kind of one of the domain's sides.
func (s *Solver) kind(side int) BoundaryKind { return s.cfg.Boundary[side/2][side%2].Kind }

// domain returns the index space of level l.
func (s *Solver) domain(l int) boxlayout.Domain {
	d := boxlayout.Domain{Dim: s.dim, Cells: boxlayout.Index{1, 1, 1}}
	for a := range s.dim {
		d.Cells[a], d.Periodic[a] = s.cfg.Domain.Cells[a], s.kind(2*a) == Periodic
	}
	return d.Refine(int(s.cfg.refinement(l)))
}

// spacing returns the width of a cell of level l.
func (s *Solver) spacing(l int) float64 { return s.cfg.Domain.spacing() / s.cfg.refinement(l) }

func (s *Solver) finest() int { return len(s.mesh.Levels) - 1 }

// Time returns the time that the flow has reached.
func (s *Solver) Time() float64 { return s.time }

// Steps returns the number of level-0 steps since the start.
func (s *Solver) Steps() int { return s.steps }

// LastStep returns the length of the last level-0 step, or 0 before the first.
func (s *Solver) LastStep() float64 { return s.lastStep }

// CellUpdates returns the sum over all steps of all levels of their cells.
func (s *Solver) CellUpdates() int64 { return s.updates }

// Cells returns the number of cells of each level that exists.
func (s *Solver) Cells() []int {
	cells := make([]int, len(s.mesh.Levels))
	for l, level := range s.mesh.Levels {
		cells[l] = level.Count()
	}
	return cells
}

// Notes returns the warnings that have come up since the last call.
func (s *Solver) Notes() []string {
	notes := s.notes
	s.notes = nil
	return notes
}

// Checksum hashes the bits of the velocity on all levels, whoever owns them.
func (s *Solver) Checksum() uint64 {
	var sum uint64
	for l, level := range s.mesh.Levels {
		for d, x := range s.w[:s.dim] {
			forEachCell(level, func(i boxlayout.Index, at int) {
				hash := uint64(3*l + d + 1)
				for _, word := range [...]uint64{uint64(i[0]), uint64(i[1]), uint64(i[2]), math.Float64bits(x[l][at])} {
					hash = mix(hash*0x9e3779b97f4a7c15 + word)
				}
				sum += hash
			})
		}
	}
	total := []int64{int64(sum)}
	s.comm.SumInts(total)
	return uint64(total[0])
}

// mix is the bijection of Steele, Lea and Flood's SplitMix64, in which each bit affects all.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// forEachCell visits this rank's cells of a level. It is too slow for the time step.
func forEachCell(level *fv.Level, visit func(i boxlayout.Index, at int)) {
	for _, p := range level.Patches {
		for i := range p.Box.All {
			visit(i, p.At(i))
		}
	}
}

// hierarchy returns the present mesh and time, without fields.
func (s *Solver) hierarchy() field.Hierarchy {
	h := field.Hierarchy{Spacing: s.spacing(0), Ratio: s.mesh.Ratio, Time: s.time, Step: s.steps}
	copy(h.Origin[:], s.cfg.Domain.Lo[:s.dim])
	for _, level := range s.mesh.Levels {
		h.Levels = append(h.Levels, field.Level{Grid: level.Grid})
	}
	return h
}
