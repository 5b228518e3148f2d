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

// courantStep follows the present speed, and looks ahead for walls and forces that are about to drive the flow faster.
func (s *Solver) courantStep(until float64) float64 {
	reach := s.cfg.Time.Courant * s.spacing(0)
	k := reach / s.scales.speed
	if s.wantedStep > 0 {
		k = min(k, maxGrowth*s.wantedStep)
	}
	if math.IsInf(k, 0) {
		k = min(until-s.time, 1/sameTime)
	}
	for s.driven() {
		ahead := min(k, until-s.time)
		// The odd fraction keeps an oscillation from hiding behind its zeros.
		limit := reach / max(s.drivingSpeed(0, s.time+ahead), s.drivingSpeed(0, s.time+0.618*ahead))
		if !(ahead > maxGrowth*limit) {
			break
		}
		k = max(limit, ahead/2)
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

// drivingSpeed returns the largest wall velocity on level l at time t, or the speed √(g h)
// that the force gives over a cell of level 0 if that is larger.
func (s *Solver) drivingSpeed(l int, t float64) float64 {
	level, speed := s.mesh.Levels[l], 0.0
	b := s.wallsAt(s.mesh.Only(l), t)
	for d := range s.dim {
		if s.unknowns[d].source != nil {
			speed = max(speed, math.Sqrt(level.LocalMax(s.source(d, l, t))*s.spacing(0)))
		}
		for i := range level.Strips {
			if strip := &level.Strips[i]; strip.Side < 2*s.dim {
				for _, v := range strip.Of(b.value[d][l]) {
					speed = max(speed, math.Abs(v))
				}
			}
		}
	}
	return s.comm.MaxOf(speed)
}
