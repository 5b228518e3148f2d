package physics

import "math"

// clock holds the scalars of the state.
type clock struct {
	time       float64
	steps      int
	updates    int64
	lastStep   float64
	wantedStep float64 // what the last step would have been, had it not aimed at a time
	change     float64 // the largest rate of change over the last step
	warned     bool    // of under-resolution
}

const (
	maxGrowth    = 1.5  // of the step, from one to the next
	landingSteps = 4    // that share the way to a given time
	sameTime     = 1e-6 // the part of a step that counts as round-off
)

// NextStep returns the length of the step that [Solver.Step] would take on the present mesh.
func (s *Solver) NextStep(until float64) float64 {
	end, _ := s.planStep(until)
	return end - s.time
}

// planStep returns the end of the next step, and its length had it not to meet until.
func (s *Solver) planStep(until float64) (end, wanted float64) {
	s.measure()
	wanted = s.cfg.Time.Step
	if wanted == 0 {
		wanted = s.courantStep(until)
	}
	if s.cfg.Time.MaxStep > 0 {
		wanted = min(wanted, s.cfg.Time.MaxStep)
	}
	left := math.Ceil((until-s.time)/wanted - sameTime)
	if left <= 1 {
		return until, wanted
	}
	end = s.time + wanted
	if left <= landingSteps {
		end = s.time + (until-s.time)/left
	}
	// Equal steps are counted rather than summed, so that round-off does not build up.
	if counted := s.cfg.Time.Start + float64(s.steps+1)*wanted; math.Abs(counted-end) < sameTime*wanted {
		end = counted
	}
	return end, wanted
}

// courantStep follows the present speed.
func (s *Solver) courantStep(until float64) float64 {
	k := s.cfg.Time.Courant * s.spacing(0) / s.scales.speed
	if s.wantedStep > 0 {
		k = min(k, maxGrowth*s.wantedStep)
	}
	if math.IsInf(k, 0) {
		k = min(until-s.time, 1/sameTime)
	}
	if s.driven() {
		k = s.lookAhead(k, until)
	}
	return k
}

// lookAhead shortens a step in which walls or forces would drive the flow much faster than it is now.
// It looks often enough to find a pulse that lasts 1/pulseSearch of the time up to until.
func (s *Solver) lookAhead(k, until float64) float64 {
	const pulseSearch = 256
	ahead := min(k, until-s.time)
	looks := int(max(1, min(pulseSearch, pulseSearch*ahead/(until-s.cfg.Time.Start))))
	for i := range looks {
		// The odd fraction keeps an oscillation from hiding behind its zeros.
		speed := s.drivingSpeed(s.time + ahead*(float64(i)+0.854)/float64(looks))
		if speed > maxGrowth*s.scales.speed {
			if i > 0 {
				return ahead * float64(i) / float64(looks)
			}
			if looks > 1 {
				k = ahead / float64(looks)
			}
			return min(k, s.cfg.Time.Courant*s.spacing(0)/speed)
		}
	}
	return k
}

// driven reports that a wall or force changes in time.
func (s *Solver) driven() bool {
	for d := range s.dim {
		if f := s.unknowns[d].source; (f != nil && !f.Steady()) || !s.steadySide(2*d) || !s.steadySide(2*d+1) {
			return true
		}
	}
	return false
}

// drivingSpeed returns the largest wall velocity on level 0 at time t, or the speed √(g h)
// that the force gives over a cell if that is larger.
func (s *Solver) drivingSpeed(t float64) float64 {
	level, speed := s.mesh.Levels[0], 0.0
	b := s.wallsAt(s.mesh.Only(0), t)
	for d := range s.dim {
		if f := s.unknowns[d].source; f != nil {
			force := s.rhs[0]
			if f.Steady() {
				force = s.source(d, 0, t)
			} else {
				s.sampler.integrate(force, level, &centreRule, f, t)
			}
			speed = max(speed, math.Sqrt(level.LocalMax(force)*level.H))
		}
		for i := range level.Strips {
			for _, v := range level.Strips[i].Of(b.value[d][0]) {
				speed = max(speed, math.Abs(v))
			}
		}
	}
	return s.comm.MaxOf(speed)
}
