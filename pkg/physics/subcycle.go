package physics

import (
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// maxStepJump is how many times longer than the last a step may be and still use the histories.
// Times closer together would be poor nodes for it.
const maxStepJump = 4

// advanceAll subcycles if the histories allow it, and diffusion is not stiff.
func (s *Solver) advanceAll(p *plan) error {
	past, v, stiff := s.state.histories, p.interval, p.stiff
	if !stiff.any() && v.length() <= (1+10*sameTime)*s.chooser.longestClassicalStep() {
		return s.advanceClassically(v)
	}
	s.outputs.forget()
	s.keepStart()
	if stiff.any() {
		if past.levels[0].count > 0 {
			s.forgetPast()
		}
		return s.advanceSynchronized(v, stiff)
	}
	if v.length() > maxStepJump*s.state.lastStep {
		s.forgetPast()
	}
	if s.setup.bodies.any() {
		return s.advanceWithBodies(v)
	}
	if s.setup.cfg.AMR.MaxLevel == 0 {
		return s.advance(0, v)
	}
	if n := s.chooser.substepsOf(s.mesh, v.length()); n[0] > 0 {
		past.forget()
		return s.advanceInSubsteps(0, v, &n, false)
	}
	if past.full() {
		return s.advance(0, v)
	}
	return s.advanceSynchronized(v, stiffness{})
}

// advanceClassically takes a classical step on the only level.
func (s *Solver) advanceClassically(v interval) error {
	if s.setup.startsFromOutputs() {
		if err := s.outputs.update(s.mesh, &s.state); err != nil {
			s.keepStart()
			return err
		}
	}
	if v.length() > maxStepJump*s.state.lastStep {
		s.forgetPast()
	}
	return s.stepClassically(0, v, s.before)
}

// stepClassically takes level l through v, and leaves its start in start. The step does not overwrite that, which so needs no copy.
func (s *Solver) stepClassically(l int, v interval, start []fv.Data) error {
	s.state.updates += int64(s.mesh.Levels[l].Count())
	for c, w := range s.state.w {
		w[l], start[c][l] = start[c][l], w[l]
	}
	return s.classical.step(s.mesh.Only(l), v, s.state.w, start, s.outputs)
}

// advance takes level l and all finer levels through one step of level l.
func (s *Solver) advance(l int, v interval) error {
	if err := s.step(s.mesh.Only(l), v, stiffness{}); err != nil {
		return err
	}
	s.record(s.mesh.Only(l), l, v.to)
	if l == len(s.mesh.Levels)-1 {
		return nil
	}
	for i := range s.mesh.Ratio {
		if err := s.advance(l+1, v.part(i, s.mesh.Ratio)); err != nil {
			return err
		}
	}
	defer s.setup.comm.Enter(s.setup.comm.Enter(comm.Interface))
	s.totals.reflux(s.mesh, l, s.state.w)
	return s.synchronize(s.mesh.From(l), s.boundaries.at(s.mesh.From(l), v.to))
}

// advanceInSubsteps is like advance, with classical steps. The levels are projected together only when all of them meet.
// meets says that the level below ends its step with this one, and so will update the covered cells.
func (s *Solver) advanceInSubsteps(l int, v interval, n *substeps, meets bool) error {
	s.setup.scratch.fill(s.substart)
	err := s.stepClassically(l, v, s.substart)
	if s.setup.scratch.give(s.substart...); err != nil {
		return err
	}
	s.totals.limit(s.mesh.Only(l), s.state.w)
	if l == len(s.mesh.Levels)-1 {
		return nil
	}
	for i := range n[l+1] {
		if err := s.advanceInSubsteps(l+1, v.part(i, n[l+1]), n, i+1 == n[l+1]); err != nil {
			return err
		}
	}
	defer s.setup.comm.Enter(s.setup.comm.Enter(comm.Interface))
	s.totals.reflux(s.mesh, l, s.state.w)
	switch all := s.mesh.All(); {
	case l == 0:
		return s.synchronize(all, s.boundaries.at(all, v.to))
	case !meets:
		s.averageCovered(s.mesh.From(l))
	}
	return nil
}

// advanceSynchronized takes all levels together through v, in steps of the finest level.
// Unless the step is stiff, or subcycling is put off, it records each level's history at that level's own times,
// so three calls start the subcycling.
func (s *Solver) advanceSynchronized(v interval, stiff stiffness) error {
	all, past := s.mesh.All(), s.state.histories
	recording := !stiff.any() && s.state.steps+historyDepth > s.state.ties.resume
	if !recording {
		past.forget()
	}
	for _, w := range s.state.w {
		all.AverageDown(w)
	}
	if recording && past.levels[0].count == 0 {
		s.record(all, 0, v.from)
	}
	n := int(s.setup.cfg.refinement(all.Hi))
	if err := s.joinLevels(v.length() / float64(n)); err != nil {
		return err
	}
	for i := range n {
		part := v.part(i, n)
		if err := s.watchGaps(all, part, func() error { return s.step(all, part, stiff) }); err != nil {
			return err
		}
		coarsest := all.Hi // the coarsest level whose step ends here
		for done := i + 1; coarsest > 0 && done%all.Ratio == 0; done /= all.Ratio {
			coarsest--
		}
		if recording {
			s.record(all, coarsest, part.to)
		}
	}
	if past.full() && !s.setup.bodies.any() {
		s.state.guesses.forget()
	}
	return nil
}

func (s *Solver) step(r fv.Range, v interval, stiff stiffness) error {
	for l := r.Lo; l <= r.Hi; l++ {
		s.state.updates += int64(r.Levels[l].Count())
	}
	if err := s.stepper.step(r, v, stiff, s.state.w); err != nil {
		return err
	}
	if len(r.Levels) > 1 { // else the step of level 0 ends here, and is limited when it is settled
		s.totals.limit(r, s.state.w)
	}
	return nil
}

// record adds the state at time t to the histories of level from and the finer ones of r.
func (s *Solver) record(r fv.Range, from int, t float64) {
	past, w := s.state.histories, s.state.w
	if !past.keeps(from) {
		return
	}
	defer s.setup.comm.Enter(s.setup.comm.Enter(comm.Interface))
	s.stepper.withAcceleration(r, t, w, func(a []fv.Data) {
		for l := from; l <= r.Hi && past.keeps(l); l++ {
			past.record(s.mesh, l, t, w, a)
		}
	})
}

// forgetPast empties the histories and guesses, so that the start-up runs again.
func (s *Solver) forgetPast() {
	s.state.histories.forget()
	s.state.guesses.forget()
}

// projectState projects the state on levels that have all reached the time of b.
func (s *Solver) projectState(r fv.Range, b *boundary, share float64) error {
	phi := s.setup.scratch.take()
	defer s.setup.scratch.give(phi)
	r.Clear(phi)
	return s.projection.project(r, s.state.w, s.state.w, phi, b, s.scales.projectionTolerance(r, share))
}

// synchronize makes the velocity solenoidal across the interfaces of r, and updates covered cells. With bodies it leaves those,
// and the divergence that a step has left at the rim: no pressure would account for its removal.
func (s *Solver) synchronize(r fv.Range, b *boundary) error {
	if s.setup.bodies.any() {
		defer s.projection.spare(r, s.state.w, b, s.regridder.surfaces.near())()
		return s.projectState(r, b, stateProjectionShare)
	}
	if err := s.projectState(r, b, stateProjectionShare); err != nil {
		return err
	}
	s.averageCovered(r)
	return nil
}

// averageCovered updates the covered cells of r, as far as the mode of synchronization asks.
func (s *Solver) averageCovered(r fv.Range) {
	scratch := s.setup.scratch.take()
	defer s.setup.scratch.give(scratch)
	for c, w := range s.state.w {
		switch s.setup.cfg.AMR.Sync {
		case SyncInterior:
			if c >= s.setup.dim {
				c = fv.NoDirection
			}
			r.AverageInterior(w, c, scratch)
		case SyncAverage:
			r.AverageDown(w)
		case SyncPaper:
		}
	}
}
