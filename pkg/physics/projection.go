package physics

import "github.com/amrns/amrns/pkg/fv"

var laplacian = fv.Helmholtz{Beta: 1}

// project sets u to w − G φ, where L φ = D w and n·u is the normal velocity of the last completed boundary.
// It improves the φ that it finds, to a share of the truncation error. u may be w.
func (s *Solver) project(r fv.Range, u, w []fv.Data, share float64) error {
	s.divergence(r, w)
	for l := r.Lo; l <= r.Hi; l++ {
		copy(s.datum[l], s.normal[l])
	}
	s.makeNeumannData(r)
	conditions := fv.Conditions{Closures: s.closures.potential, Data: s.datum}
	if err := s.solve(projectionSystem, r, laplacian, conditions, s.projectionTolerance(r, share), s.phi, s.rhs); err != nil {
		return err
	}
	r.SubtractGradient(u, w, s.phi, s.rhs)
	return nil
}

// projectStage sets u to the projection of the stage. The step starts from a solenoidal field,
// so the guess is that φ grows in proportion to time.
func (s *Solver) projectStage(at moment) error {
	if at.stage == 1 {
		at.Clear(s.phi)
	} else {
		at.Scale(s.phi, stageFraction[at.stage]/stageFraction[at.stage-1])
	}
	return s.project(at.Range, s.u, s.stage, stageProjectionShare)
}

// divergence sets the right-hand side to D v, and the face data to n·v. The ghosts are extrapolated:
// the conditions on v do not hold closely enough to be imposed here, and would make the step unstable.
func (s *Solver) divergence(r fv.Range, v []fv.Data) {
	conditions := fv.Conditions{Closures: s.closures.divergence}
	for _, component := range v[:s.dim] {
		r.Fill(component, &conditions)
	}
	r.Divergence(s.rhs, v, s.face)
}

// makeNeumannData turns the data from the n·(v − ∇φ) that is wanted into n·∇φ. It uses the face values
// of the divergence, so that the two cancel exactly in the sum over all cells. Outflows get φ = 0.
func (s *Solver) makeNeumannData(r fv.Range) {
	for l := r.Lo; l <= r.Hi; l++ {
		for i := range r.Levels[l].Strips {
			if strip := &r.Levels[l].Strips[i]; s.closures.potential[strip.Side] == fv.Neumann {
				subtractFrom(strip.Of(s.datum[l]), strip.Of(s.face[l]))
			} else {
				clear(strip.Of(s.datum[l]))
			}
		}
	}
}

// subtractFrom sets x to y − x.
func subtractFrom(x, y []float64) {
	for i := range x {
		x[i] = y[i] - x[i]
	}
}

// projectState projects the state on levels that have all reached time t.
func (s *Solver) projectState(r fv.Range, t, share float64) error {
	s.boundaryAt(r, t)
	r.Clear(s.phi)
	return s.project(r, s.w, s.w, share)
}

// synchronize makes the velocity solenoidal across the interfaces of r, and updates covered cells.
func (s *Solver) synchronize(r fv.Range, t float64) error {
	if err := s.projectState(r, t, stateProjectionShare); err != nil {
		return err
	}
	for c, w := range s.w {
		switch s.cfg.AMR.Sync {
		case SyncInterior:
			if c >= s.dim {
				c = fv.NoDirection
			}
			r.AverageInterior(w, c, s.rhs)
		case SyncAverage:
			r.AverageDown(w)
		case SyncPaper:
		}
	}
	return nil
}
