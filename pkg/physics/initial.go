package physics

import (
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// initialize builds the mesh a level at a time, sampling the initial flow afresh on each.
func (s *Solver) initialize() error {
	base := boxlayout.Blocks{Domain: s.domain(0), Width: s.cfg.AMR.Block}.Tile(s.cfg.AMR.MaxBox)
	s.setMesh([]*fv.Level{fv.NewLevel(field.NewGrid(s.comm, base), s.spacing(0))})
	static := s.planLayouts(s.newTagSet)
	s.noteGrownRegions(static)
	levels := s.levelsFor(static)
	for pass := 0; ; pass++ {
		if !slices.Equal(levels, s.mesh.Levels) {
			s.setMesh(levels)
		}
		if err := s.sampleInitialFlow(); err != nil {
			return err
		}
		if !s.dynamic() || pass == s.cfg.AMR.MaxLevel {
			break
		}
		if levels = s.levelsFor(s.layoutsForFlow()); slices.Equal(levels, s.mesh.Levels) {
			break
		}
	}
	for l, level := range s.mesh.Levels {
		s.histories, s.guesses = append(s.histories, s.newHistory(l)), append(s.guesses, newGuess(level))
	}
	s.fitTraces()
	s.settled = !s.dynamic()
	return nil
}

func (s *Solver) sampleInitialFlow() error {
	all := s.mesh.All()
	if err := s.checkWalls(s.time); err != nil {
		return err
	}
	for c, u := range s.unknowns {
		initialKey, sourceKey := "initial.velocity", "fluid.force"
		if c >= s.dim {
			initialKey, sourceKey = "scalar.initial", "scalar.source"
		}
		s.w[c] = s.mesh.Reuse(s.w[c])
		if err := s.sampleSetting(s.w[c], u.initial, initialKey); err != nil {
			return err
		}
		if err := s.sampleSetting(s.rhs, u.source, sourceKey); err != nil {
			return err
		}
	}
	if s.cfg.Initial.Vorticity != nil {
		if err := s.velocityFromVorticity(); err != nil {
			return err
		}
	}
	for range s.cfg.Initial.Projections {
		s.forgetDerived()
		s.measure()
		if err := s.projectState(all, s.time, initialProjectionShare); err != nil {
			return err
		}
	}
	s.forgetDerived()
	return nil
}

// sampleSetting sets x to the cell averages of f at the present time, and refuses them if they are not finite.
func (s *Solver) sampleSetting(x fv.Data, f Function, key string) error {
	all := s.mesh.All()
	for l, level := range all.Levels {
		s.sampler.cellAverages(x[l], level, f, s.time)
	}
	all.AverageDown(x)
	if !finite(all.Max(x)) {
		return badSetting(key, "is not a finite number %s at t = %g", s.locate(all, x), s.time)
	}
	return nil
}

// velocityFromVorticity solves Δψ = −ω, with ψ = 0 on walls, and sets u = (∂ψ/∂y, −∂ψ/∂x).
// A domain without walls can hold no net vorticity, so there the mean is dropped.
func (s *Solver) velocityFromVorticity() error {
	all, omega, psi := s.mesh.All(), s.rhs, s.phi
	if err := s.sampleSetting(omega, s.cfg.Initial.Vorticity, "initial.vorticity"); err != nil {
		return err
	}
	tolerance := 1e-12 * all.Max(omega)
	if periodic := s.domain(0).Periodic; periodic[0] && periodic[1] {
		s.mesh.RemoveMean(omega)
	}
	all.Clear(psi)
	walls := fv.Conditions{Closures: fv.Closures{fv.Dirichlet, fv.Dirichlet, fv.Dirichlet, fv.Dirichlet}}
	if err := s.solve(outputSystem, all, fv.Helmholtz{Beta: -1}, walls, tolerance, psi, omega); err != nil {
		return err
	}
	for l, level := range all.Levels {
		level.Derivative(s.w[0][l], nil, psi[l], 1, 1)
		level.Derivative(s.w[1][l], nil, psi[l], 0, -1)
	}
	all.AverageDown(s.w[0])
	all.AverageDown(s.w[1])
	return nil
}
