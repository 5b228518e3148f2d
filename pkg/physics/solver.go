package physics

import (
	"math"

	"github.com/amrns/amrns/internal/scatter"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// Solver advances one flow. It is not safe for concurrent use.
type Solver struct {
	setup *setup
	mesh  *fv.Mesh
	state state

	boundaries *boundaries
	linear     *linearSolver
	projection *projection
	terms      *terms
	scales     *scales
	totals     *totals
	open       *openSides
	stepper    *imex
	classical  *classical
	chooser    *stepChooser
	regridder  *regridder
	outputs    *outputs

	before       []fv.Data // w at the start of the level-0 step
	bodiesBefore bodyState
	substart     []fv.Data // the same for a classical substep
	settled      bool      // no regrid will change the mesh
	notes        []string
	warned       map[string]bool // by symptom
}

// New sets up a flow at its start. A [*SettingError] means that cfg is at fault.
func New(c *comm.Comm, cfg Config) (*Solver, error) {
	s, err := newSolver(c, cfg)
	if err != nil {
		return nil, err
	}
	s.state.time = s.setup.cfg.Time.Start
	if err := s.initialize(); err != nil {
		return nil, err
	}
	return s, nil
}

func newSolver(c *comm.Comm, cfg Config) (*Solver, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	p := newSetup(c, cfg)
	s := &Solver{setup: p, state: newState(p), warned: map[string]bool{}}
	s.before, s.substart = make([]fv.Data, len(p.unknowns)), make([]fv.Data, len(p.unknowns))
	s.boundaries = &boundaries{setup: p, past: s.state.histories}
	s.linear = &linearSolver{setup: p}
	s.scales = newScales(p, s.boundaries)
	s.regridder = &regridder{p, s.boundaries, s.scales, s.state.criteria, newSurfaces(p)}
	s.regridder.chooseSubcycling()
	s.totals = newTotals(p, s.scales)
	s.terms = newTerms(p, s.totals)
	s.scales.terms = s.terms
	s.open = &openSides{p, newHydrostatics(p, s.terms), s.state.recent}
	s.projection = &projection{setup: p, linear: s.linear, open: s.open}
	s.terms.flowRate.detours.projection = s.projection
	shared := operators{p, s.boundaries, s.linear, s.projection, s.terms, s.scales}
	s.stepper = newIMEX(shared, s.totals, &s.state)
	s.classical = newClassical(shared, s.state.guesses, s.totals, s.stepper.errors)
	s.outputs = &outputs{operators: shared}
	s.chooser = &stepChooser{setup: p, scales: s.scales, inputs: newInputs(p, s.scales), past: s.state.histories}
	return s, nil
}

// operators are the parts that a stepper and the outputs are built from.
type operators struct {
	*setup
	boundaries *boundaries
	linear     *linearSolver
	projection *projection
	terms      *terms
	scales     *scales
}

// setMesh replaces the mesh, and fits the parts to it. The state is left to the caller.
func (s *Solver) setMesh(levels []*fv.Level) {
	s.forgetDerived()
	s.mesh = fv.NewMesh(levels, s.setup.cfg.AMR.Ratio, s.mesh)
	for _, part := range []interface{ fit(*fv.Mesh) }{
		&s.setup.scratch, &s.setup.bodies, s.regridder.surfaces, s.boundaries, s.linear, s.projection, s.terms, s.totals, s.stepper, s.classical, s.outputs,
	} {
		part.fit(s.mesh)
	}
}

// forgetDerived marks what was computed from the state as out of date.
func (s *Solver) forgetDerived() {
	s.scales.known = false
	s.outputs.forget()
}

// measure brings the scales up to date.
func (s *Solver) measure() { s.scales.measure(s.mesh, s.state.w, s.state.time) }

// Time returns the time that the flow has reached.
func (s *Solver) Time() float64 { return s.state.time }

// Steps returns the number of level-0 steps since the start.
func (s *Solver) Steps() int { return s.state.steps }

// LastStep returns the length of the last level-0 step, or 0 before the first.
func (s *Solver) LastStep() float64 { return s.state.lastStep }

// CellUpdates returns the sum over all steps of all levels of their cells.
func (s *Solver) CellUpdates() int64 { return s.state.updates }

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
		for d, x := range s.state.w[:s.setup.dim] {
			forEachCell(level, func(i boxlayout.Index, at int) {
				hash := uint64(3*l + d + 1)
				for _, word := range [...]uint64{uint64(i[0]), uint64(i[1]), uint64(i[2]), math.Float64bits(x[l][at])} {
					hash = scatter.Hash(hash, word)
				}
				sum += hash
			})
		}
	}
	total := []int64{int64(sum)}
	s.setup.comm.SumInts(total)
	return uint64(total[0])
}

// hierarchy returns the present mesh and time, without fields.
func (s *Solver) hierarchy() field.Hierarchy {
	h := field.Hierarchy{Spacing: s.setup.spacing(0), Ratio: s.mesh.Ratio, Time: s.state.time, Step: s.state.steps}
	if s.setup.oblong() {
		h.Oblong = s.setup.width
	}
	copy(h.Origin[:], s.setup.cfg.Domain.Lo[:s.setup.dim])
	for _, level := range s.mesh.Levels {
		h.Levels = append(h.Levels, field.Level{Grid: level.Grid})
	}
	return h
}
