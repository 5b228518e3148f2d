package physics

import (
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// worthSubcycling is the least gain in work for which levels with bodies are subcycled.
const worthSubcycling = 1.25

// maySubcycleBodies reports that nothing but the cost speaks against it. A flow rate is held on all levels at once.
func (s *setup) maySubcycleBodies() bool {
	return s.cfg.AMR.MaxLevel > 0 && !s.cfg.Time.Synchronized && s.cfg.AMR.Sync == SyncInterior && s.cfg.BulkVelocity == [3]*float64{}
}

// chooseSubcycling settles whether a flow with bodies may be subcycled. It goes by the levels that the bodies and the regions
// call for, and so by the settings alone.
func (s *regridder) chooseSubcycling() {
	if !s.bodies.any() || s.cfg.Time.Synchronized {
		return
	}
	synchronized := s.staticWork()
	s.bodies.alone = true
	s.bodies.alone = synchronized >= worthSubcycling*s.staticWork()
	s.cfg.Time.Synchronized = !s.bodies.alone
}

// staticWork returns the cell updates in a step of the finest level that is allowed.
func (s *regridder) staticWork() (work float64) {
	levels := s.surfaces.levelsOn(&fv.Mesh{})
	layouts := s.planAround(levels, s.newTagSet)
	costOfRim := [...]float64{2: 5, 3: 10}[s.dim] // for each cell along a surface
	for l, layout := range slices.Concat([]*boxlayout.Layout{s.surfaces.base.Layout}, layouts) {
		cells := float64(layout.Count())
		for b, top := range levels {
			if l == top || l < top && s.bodies.alone {
				cells += costOfRim * s.surfaces.count(b, l)
			}
		}
		if s.bodies.alone {
			cells *= s.cfg.refinement(l) / s.cfg.refinement(s.cfg.AMR.MaxLevel)
		}
		work += cells
	}
	return work
}

// advanceWithBodies is the rest of advanceAll. A subcycled step stands only if the levels agree on the pressure.
func (s *Solver) advanceWithBodies(v interval) error {
	st := &s.state
	ready := st.histories.full() && st.bodies.applied.full() && st.steps >= st.ties.resume
	if !ready || len(s.mesh.Levels) == 1 || !s.regridder.surfaces.roomy() {
		return s.advanceSynchronized(v, stiffness{})
	}
	jump, err := s.tryTied(v)
	speed := s.scales.speed
	if st.ties.judge(st.steps, jump, speed*(speed+s.setup.cfg.Viscosity/s.setup.spacing(0)), err) {
		return nil
	}
	s.takeBack()
	s.openStep(v)
	return s.advanceSynchronized(v, stiffness{})
}

// tryTied takes a subcycled step, and returns the largest mean jump of the pressure at the interface of a level.
func (s *Solver) tryTied(v interval) (jump float64, err error) {
	st, t := &s.state, s.state.ties
	t.open(s.regridder.surfaces)
	defer t.close()
	if err := s.splitLevels(v); err != nil {
		return 0, err
	}
	st.bodies.applied.open(s.mesh, v.length())
	if err := s.advanceTied(0, v, 0); err != nil {
		return 0, err
	}
	s.mesh.All().Copy(t.kept, st.bodies.pressure)
	return s.setup.joinApplied(s.mesh, &st.bodies.applied), nil
}

// advanceTied is [Solver.advance] with bodies, for the step of level l that has some number within that of level 0.
func (s *Solver) advanceTied(l int, v interval, number int) error {
	t, level, applied := s.state.ties, s.mesh.Only(l), s.state.bodies.applied.fields[0]
	advance := func() error {
		if err := s.stepAlone(level, v); err != nil || l+1 == len(s.mesh.Levels) {
			return err
		}
		return s.catchUp(l, v, number)
	}
	var err error
	if l == slices.Min(t.levels) {
		err = s.watchGaps(level, v, advance)
	} else {
		s.setup.bodies.follow(level, s.state.w)
		err = advance()
	}
	level.Combine(applied, 1, applied, appliedShare(number, int(s.setup.cfg.refinement(l))), t.pressure)
	return err
}

// stepAlone takes a single level through v.
func (s *Solver) stepAlone(level fv.Range, v interval) error {
	t, w := s.state.ties, s.state.w
	level.Clear(t.pressure)
	if level.Lo+1 < len(level.Levels) {
		defer s.projection.spare(level, w, s.boundaries.at(level, v.from), t.tied)()
	}
	if err := s.step(level, v, stiffness{}); err != nil {
		return err
	}
	s.record(level, level.Lo, v.to)
	return nil
}

// catchUp takes the finer levels through the step v of level l, and then ties that level to them.
// The levels are projected together only when all of them meet.
func (s *Solver) catchUp(l int, v interval, number int) error {
	t, finer, ratio := s.state.ties, s.mesh.Only(l+1), s.mesh.Ratio
	finer.Clear(t.mean)
	for i := range ratio {
		if err := s.advanceTied(l+1, v.part(i, ratio), ratio*number+i); err != nil {
			return err
		}
		finer.Combine(t.mean, 1, t.mean, 1/float64(ratio), t.pressure)
	}
	defer s.setup.comm.Enter(s.setup.comm.Enter(comm.Interface))
	s.totals.reflux(s.mesh, l, s.state.w)
	if all := s.mesh.All(); l == 0 {
		if err := s.synchronize(all, s.boundaries.at(all, v.to)); err != nil {
			return err
		}
	}
	t.learn(l, v.length(), s.state.w, s.boundaries.wallsAt(finer, v.to))
	return nil
}
