package physics

import (
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/mg"
)

// initialize builds the mesh a level at a time, sampling the initial flow afresh on each.
func (s *Solver) initialize() error {
	p, plan := s.setup, s.regridder
	base := p.baseLayout()
	s.setMesh([]*fv.Level{fv.NewOblongLevel(field.NewGrid(p.comm, base), p.widths(0))})
	static := plan.planLayouts(s.mesh, plan.newTagSet)
	s.notes = plan.grownRegions(static)
	levels := plan.levelsFor(s.mesh, static)
	for pass := 0; ; pass++ {
		if !slices.Equal(levels, s.mesh.Levels) {
			s.setMesh(levels)
		}
		if err := s.checkBodies(); err != nil {
			return err
		}
		if err := s.sampleInitialFlow(); err != nil {
			return err
		}
		if !plan.dynamic() || pass == p.cfg.AMR.MaxLevel {
			break
		}
		s.measure()
		if levels = plan.levelsForFlow(s.mesh, s.state.w, s.state.time); slices.Equal(levels, s.mesh.Levels) {
			break
		}
	}
	for _, c := range s.state.carried {
		c.start(s.mesh)
	}
	s.notes = append(s.notes, s.state.criteria.hopeless()...)
	s.settled, s.notes = !plan.dynamic(), append(s.notes, s.open.hydrostatics.doubts()...)
	s.measure()
	return s.scales.checkBounds(s.state.time)
}

// baseLayout tiles level 0. In 3D it halves fewer than four patches along z and y, for the sake of several ranks, if that leaves
// them large enough to keep a rank busy. Cuts along x would cost far more, since ghosts at the end of a row take a cache line each.
func (s *setup) baseLayout() *boxlayout.Layout {
	const enoughPatches, leastCells = 4, 48 << 10
	block := s.cfg.AMR.Block
	tiles := boxlayout.Blocks{Domain: s.domain(0), Width: block}.Tile(s.cfg.AMR.MaxBox)
	for d := 2; s.dim == 3 && d > 0 && len(tiles.Boxes) < enoughPatches; d-- {
		var boxes []boxlayout.Box
		for _, b := range tiles.Boxes {
			if cut := b.Lo[d] + b.Size()[d]/2/block*block; b.Along(d, b.Lo[d], cut).Cells() >= leastCells {
				boxes, b = append(boxes, b.Along(d, b.Lo[d], cut)), b.Along(d, cut, b.Hi[d])
			}
			boxes = append(boxes, b)
		}
		tiles = boxlayout.NewLayout(tiles.Domain, boxes)
	}
	return tiles
}

func (s *Solver) sampleInitialFlow() error {
	p, all, w, t := s.setup, s.mesh.All(), s.state.w, s.state.time
	source := p.scratch.take()
	defer p.scratch.give(source)
	if err := s.boundaries.check(all, t); err != nil {
		return err
	}
	for c, u := range p.unknowns {
		initialKey := "initial.velocity"
		if c >= p.dim {
			initialKey = "scalar.initial"
		}
		w[c] = s.mesh.Reuse(w[c])
		if !s.totals.fillGiven(all, w[c], c) {
			if err := p.sampleSetting(all, w[c], u.initial, t, initialKey); err != nil {
				return err
			}
		}
		if err := p.sampleSetting(all, source, u.source, t, p.sourceKey(c)); err != nil {
			return err
		}
	}
	if p.cfg.Initial.Vorticity != nil {
		if err := s.linear.velocityFromVorticity(all, w, t); err != nil {
			return err
		}
	}
	if p.cfg.Initial.Noise > 0 {
		p.addNoise(all, w)
	}
	p.bodies.Mask(all, w...)
	p.bodies.follow(all, w)
	s.terms.flowRate.enforce(all, w)
	if err := s.checkResponses(t); err != nil {
		return err
	}
	if p.bodies.any() {
		return s.projectStart(max(p.cfg.Initial.Projections, bodyProjections))
	}
	return s.projectStart(p.cfg.Initial.Projections)
}

// projectStart projects a flow that may be far from solenoidal, so many times.
func (s *Solver) projectStart(times int) error {
	for all := s.mesh.All(); times > 0; times-- {
		s.forgetDerived()
		s.measure()
		if err := s.projectState(all, s.boundaries.at(all, s.state.time), initialProjectionShare); err != nil {
			return err
		}
	}
	s.forgetDerived()
	return nil
}

// fillGiven sets x to unknown c from Initial.Fields, if they have it. Their interpolation may overshoot a scalar's bounds.
func (t *totals) fillGiven(all fv.Range, x fv.Data, c int) (found bool) {
	for l, level := range all.Levels {
		if t.cfg.Initial.Fields == nil || !t.cfg.Initial.Fields.Fill(x[l], level.Grid, t.unknowns[c].name) {
			return false
		}
		if c >= t.dim && t.cfg.Scalars[c-t.dim].bounded() {
			t.limitLevel(all.Only(l), c-t.dim, x[l])
		}
	}
	all.AverageDown(x)
	return true
}

// checkResponses refuses forces and sources that are not finite for the initial flow.
func (s *Solver) checkResponses(t float64) error {
	p, all, w := s.setup, s.mesh.All(), s.state.w
	if !slices.ContainsFunc(p.unknowns, func(u unknown) bool { return u.response.whole != nil }) {
		return nil
	}
	x := make([]fv.Data, len(w))
	p.scratch.fill(x)
	defer p.scratch.give(x...)
	p.setTerms(s.terms.moving[1:], x, instant{Range: all, t: t, u: w, w: w, boundary: s.boundaries.at(all, t)})
	for c := range x {
		if !finite(all.Max(x[c])) {
			return badSetting(p.sourceKey(c), "is not a finite number %s for the flow at t = %g", p.locate(all, x[c]), t)
		}
	}
	return nil
}

func (s *setup) sourceKey(c int) string {
	if c < s.dim {
		return "fluid.force"
	}
	return "scalar.source"
}

// sampleSetting sets x to the cell averages of f at time t, and refuses them if they are not finite.
func (s *setup) sampleSetting(all fv.Range, x fv.Data, f Function, t float64, key string) error {
	for l, level := range all.Levels {
		s.sampler.cellAverages(x[l], level, f, t)
	}
	s.bodies.Mask(all, x)
	all.AverageDown(x)
	if !finite(all.Max(x)) {
		return badSetting(key, "is not a finite number %s at t = %g", s.locate(all, x), t)
	}
	return nil
}

// velocityFromVorticity solves Δψ = −ω, with ψ = 0 on walls, and sets u = (∂ψ/∂y, −∂ψ/∂x).
// A domain without walls can hold no net vorticity, so there the mean is dropped.
func (s *linearSolver) velocityFromVorticity(all fv.Range, w []fv.Data, t float64) error {
	omega, psi := s.scratch.take(), s.scratch.take()
	defer s.scratch.give(omega, psi)
	if err := s.sampleSetting(all, omega, s.cfg.Initial.Vorticity, t, "initial.vorticity"); err != nil {
		return err
	}
	tolerance := 1e-12 * all.Max(omega)
	if periodic := s.domain(0).Periodic; periodic[0] && periodic[1] {
		all.RemoveMean(omega)
	}
	all.Clear(psi)
	walls := fv.Conditions{Closures: fv.Closures{fv.Dirichlet, fv.Dirichlet, fv.Dirichlet, fv.Dirichlet}}
	// The bodies are left to the projections that follow.
	if _, err := s.withoutBodies(all.Mesh).Solve(&mg.Problem{Range: all, Helmholtz: fv.Helmholtz{Beta: -1}, Conditions: walls, Tolerance: tolerance}, psi, omega); err != nil {
		return s.explainFailedSolve(outputSystem, all, omega, err)
	}
	for l, level := range all.Levels {
		level.Derivative(w[0][l], nil, psi[l], 1, 1)
		level.Derivative(w[1][l], nil, psi[l], 0, -1)
	}
	all.AverageDown(w[0])
	all.AverageDown(w[1])
	return nil
}
