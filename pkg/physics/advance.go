package physics

import (
	"errors"
	"fmt"

	"github.com/amrns/amrns/pkg/comm"
)

// Step regrids if that is due, and takes one step of level 0. It does not pass the time until, and shortens
// the last few steps before it so as to arrive exactly. After an error the fields are of no further use.
func (s *Solver) Step(until float64) error {
	if !(until > s.time) {
		return fmt.Errorf("cannot step to t = %g from t = %g", until, s.time)
	}
	if err := s.takeStep(until); err != nil {
		if setting := new(SettingError); errors.As(err, &setting) {
			err = errors.New(setting.Error()) // a run that has begun has failed, whatever the cause
		}
		return fmt.Errorf("step %d, from t = %g: %w", s.steps+1, s.time, err)
	}
	return nil
}

func (s *Solver) takeStep(until float64) error {
	if err := s.regridIfDue(); err != nil {
		return err
	}
	end, wanted := s.planStep(until)
	v := interval{s.time, end}
	if err := s.checkStep(v, wanted); err != nil {
		return err
	}
	s.warnIfUnderResolved()
	for c, w := range s.w {
		s.mesh.All().Copy(s.before[c], w)
	}
	if err := s.advanceAll(v); err != nil {
		return err
	}
	s.forgetDerived()
	if err := s.checkResult(v); err != nil {
		return err
	}
	s.time, s.steps, s.lastStep, s.wantedStep = end, s.steps+1, v.length(), wanted
	return nil
}

// advanceAll subcycles if the histories allow it.
func (s *Solver) advanceAll(v interval) error {
	if v.length() > 4*s.lastStep { // times so close together would be poor nodes for so long a step
		s.forgetPast()
	}
	if s.cfg.AMR.MaxLevel == 0 || s.histories[0].count == historyDepth {
		return s.advance(0, v)
	}
	return s.advanceSynchronized(v)
}

// advance takes level l and all finer levels through one step of level l.
func (s *Solver) advance(l int, v interval) error {
	if err := s.step(s.mesh.Only(l), v); err != nil {
		return err
	}
	s.record(s.mesh.Only(l), l, v.to)
	if l == s.finest() {
		return nil
	}
	for i := range s.mesh.Ratio {
		if err := s.advance(l+1, v.part(i, s.mesh.Ratio)); err != nil {
			return err
		}
	}
	defer s.comm.Enter(s.comm.Enter(comm.Interface))
	return s.synchronize(s.mesh.From(l), v.to)
}

// advanceSynchronized takes all levels together through v, in steps of the finest level.
// It records each level's history at that level's own times, so three calls start the subcycling.
func (s *Solver) advanceSynchronized(v interval) error {
	all := s.mesh.All()
	for _, w := range s.w {
		all.AverageDown(w)
	}
	if s.histories[0].count == 0 {
		s.record(all, 0, v.from)
	}
	n := int(s.cfg.refinement(s.finest()))
	for i := range n {
		part := v.part(i, n)
		if err := s.step(all, part); err != nil {
			return err
		}
		coarsest := s.finest() // the coarsest level whose step ends here
		for done := i + 1; coarsest > 0 && done%all.Ratio == 0; done /= all.Ratio {
			coarsest--
		}
		s.record(all, coarsest, part.to)
	}
	if s.histories[0].count == historyDepth {
		s.forgetGuesses()
	}
	return nil
}

// forgetPast empties the histories and guesses, so that the start-up runs again.
func (s *Solver) forgetPast() {
	for l := range s.histories {
		s.histories[l].count = 0
	}
	s.forgetGuesses()
}

func (s *Solver) forgetGuesses() {
	for l := range s.guesses {
		s.guesses[l].age = 0
	}
}
