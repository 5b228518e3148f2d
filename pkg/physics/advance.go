package physics

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/internal/symptom"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// Step regrids if that is due, and takes one step of level 0. It does not pass the time until, and shortens
// the last few steps before it so as to arrive exactly. After an error the fields are of no further use.
func (s *Solver) Step(until float64) error {
	now := &s.state.clock
	if !(until > now.time) {
		return fmt.Errorf("cannot step to t = %g from t = %g", until, now.time)
	}
	if err := s.takeStep(until); err != nil {
		if setting := new(SettingError); errors.As(err, &setting) {
			err = errors.New(setting.Error()) // a run that has begun has failed, whatever the cause
		}
		return fmt.Errorf("step %d, from t = %g: %w", now.steps+1, now.time, err)
	}
	if now.time == s.setup.cfg.Time.End {
		s.notes = append(s.notes, s.state.criteria.unused()...)
	}
	return nil
}

// NextStep returns the length of the step that [Solver.Step] would try first on the present mesh.
func (s *Solver) NextStep(until float64) float64 {
	s.measure()
	return s.chooser.plan(s.mesh, &s.state.clock, until).length()
}

func (s *Solver) takeStep(until float64) error {
	if err := s.regridIfDue(); err != nil {
		return err
	}
	s.measure()
	st, all := &s.state, s.mesh.All()
	p := s.chooser.plan(s.mesh, &st.clock, until)
	if err := s.scales.checkStep(all, st.w, p.interval, p.wanted); err != nil {
		return err
	}
	if !st.warned {
		if note := s.chooser.underResolved(s.mesh, &p, st.steps); note != "" {
			st.warned, s.notes = true, append(s.notes, note)
		}
	}
	s.setup.scratch.fill(s.before)
	defer s.setup.scratch.give(s.before...)
	for {
		if err := st.means.prepare(p.interval, s.outputs, st); err != nil {
			return err
		}
		v, err := s.try(&p)
		if factor := s.chooser.retryAt(&p, v, err); factor < 1 && s.chooser.shorten(&p, s.mesh, &st.clock, factor) {
			s.takeBack()
			continue
		}
		if err != nil {
			return err
		}
		return s.accept(&p, v)
	}
}

// try takes the planned step, and judges it.
func (s *Solver) try(p *plan) (verdict, error) {
	st, all, errs := &s.state, s.mesh.All(), s.stepper.errors
	p.stiff = s.chooser.stiffnessOf(s.mesh, &st.clock, p.length())
	s.openStep(p.interval)
	if err := s.advanceAll(p); err != nil {
		return verdict{}, err
	}
	overfull := s.totals.settle(all, st.w)
	s.terms.flowRate.enforce(all, st.w)
	s.forgetDerived()
	s.scales.measure(s.mesh, st.w, p.to)
	if !finite(floats.Sum(s.scales.size)) {
		return verdict{}, s.setup.notFinite(all, st.w...)
	}
	s.setup.comm.Total(errs)
	v := s.chooser.judge(s.mesh, &st.clock, p, errs)
	v.overfull = overfull
	return v, nil
}

// openStep starts a try.
func (s *Solver) openStep(v interval) {
	clear(s.stepper.errors)
	s.bodiesBefore.copy(s.state.bodies)
	s.state.bodies.lengthen(v.length() / s.state.lastStep)
	s.totals.open()
}

// keepStart copies the state, so that the step can be taken back.
func (s *Solver) keepStart() {
	for c, w := range s.state.w {
		s.mesh.All().Copy(s.before[c], w)
	}
}

// takeBack returns to the start of the step. The histories and guesses have moved on, and so start again.
func (s *Solver) takeBack() {
	for c, w := range s.state.w {
		s.mesh.All().Copy(w, s.before[c])
	}
	s.state.bodies.copy(&s.bodiesBefore)
	s.forgetPast()
	s.forgetDerived()
	s.measure()
}

// accept ends a step, unless the flow has blown up.
func (s *Solver) accept(p *plan, v verdict) error {
	st, all := &s.state, s.mesh.All()
	if len(s.chooser.inputs.list) > 0 {
		if err := cmp.Or(s.boundaries.check(all, p.to), s.scales.checkBounds(p.to)); err != nil {
			return err
		}
	}
	if err := cmp.Or(s.scales.checkNoise(all, st.w, st.steps), s.scales.checkCourant(all, st.w, p.length()), s.chooser.checkHeadway(p, v)); err != nil {
		return err
	}
	st.change = 0
	for c, w := range st.w {
		st.change = max(st.change, largestDistance(all, w, s.before[c]))
	}
	st.change = s.setup.comm.MaxOf(st.change) / p.length()
	s.warnAbout(p, v)
	s.chooser.noteVariations(&st.clock, p.length())
	for f := range st.storedFields {
		if f.update != nil {
			f.update(all, p.length()*s.scales.speed)
		}
	}
	st.time, st.steps, st.lastStep, st.wantedStep, st.accurateStep = p.to, st.steps+1, p.length(), p.wanted, v.next
	st.stokes = p.stiff.viscosity
	return nil
}

// warnAbout notes, once for each kind, what may be wrong with a step that stands.
func (s *Solver) warnAbout(p *plan, v verdict) {
	once := func(kind string, find func() string) {
		if s.warned[kind] {
			return
		}
		if note := find(); note != "" {
			s.warned[kind], s.notes = true, append(s.notes, note)
		}
	}
	if !s.chooser.adaptive() {
		once(symptom.LongStep, func() string { return s.chooser.tooLong(s.mesh, p, v) })
	}
	if s.setup.has(Outflow) {
		once(symptom.ResistedInflow, func() string {
			return s.open.resistedInflow(instant{Range: s.mesh.All(), t: p.to, u: s.state.w, speed: s.scales.speed})
		})
	}
	if v.overfull != "" {
		once(symptom.Overfull, func() string { return fmt.Sprintf("at t = %.6g %s %s", p.to, v.overfull, symptom.Overfull) })
	}
}

func (s *Solver) regridIfDue() error {
	st := &s.state
	if s.settled || st.steps == 0 || st.steps%s.setup.cfg.AMR.RegridEvery != 0 {
		return nil
	}
	defer s.setup.comm.Enter(s.setup.comm.Enter(comm.Regrid))
	s.settled = !s.regridder.dynamic()
	s.measure()
	levels := s.regridder.levelsForFlow(s.mesh, st.w, st.time)
	if slices.Equal(levels, s.mesh.Levels) {
		return nil
	}
	raised := s.regridder.surfaces.raise(s.regridder.surfaces.levelsOn(s.mesh), layoutsOf(levels))
	if raised {
		s.setup.continueInto(s.mesh, s.setup.bodies.solidCells(), st.interpolated())
	}
	s.moveTo(levels)
	s.measure()
	all := s.mesh.All()
	if raised { // the new rim too
		return s.projectState(all, s.boundaries.at(all, st.time), stateProjectionShare)
	}
	return s.synchronize(all, s.boundaries.at(all, st.time))
}

// moveTo replaces the mesh, and moves the state to it.
func (s *Solver) moveTo(levels []*fv.Level) {
	old := s.mesh
	s.setMesh(levels)
	migrate(&s.state, old, s.mesh)
	s.setup.bodies.Mask(s.mesh.All(), s.state.interpolated()...)
	s.state.stokes = false
}
