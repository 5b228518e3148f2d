package physics

import (
	"cmp"
	"math"

	"github.com/amrns/amrns/pkg/fv"
)

// stiffness says which diffusion is stiff in a step. The zero value is none. Otherwise all levels go together.
type stiffness struct {
	viscosity    bool    // then the stages solve for the velocity and the pressure at once
	scalarsAbove float64 // if not 0, the diffusivity above which a scalar's is
}

func (s stiffness) any() bool { return s != stiffness{} }

// These are values of ν k/h², on the finest level.
const (
	// GePUP-E takes the viscous part of q explicitly, which turns unstable at walls between 10 and 30.
	// TestTheLimitOfGePUPEHasAMargin measures that.
	stiffNumber = 4
	// A creeping flow counts as stiff from here on. The error of GePUP-E in the corners of a lid would keep its steps short.
	creepingNumber = 0.25
	// It then stays so down to this, or each change of scheme would count as an error and bring on the next.
	leastCreepingNumber = 0.005
)

// diffusionTime returns the step of level 0 at which ν k/h² is 1 on the finest level, for ν = 1.
func (s *setup) diffusionTime(m *fv.Mesh) float64 {
	finest := len(m.Levels) - 1
	return m.Levels[finest].H * m.Levels[finest].H * s.cfg.refinement(finest)
}

// creeping reports that walls bound the flow, and that the step which its speed allows is far too stiff for GePUP-E.
func (s *stepChooser) creeping(m *fv.Mesh) bool {
	k := min(s.scales.courantStep(), cmp.Or(s.cfg.Time.MaxStep, math.Inf(1)))
	return s.adaptive() && (s.has(Wall) || s.bodies.any()) && s.cfg.Viscosity*k > stiffNumber*s.diffusionTime(m)*s.costOfStiffStep(m)
}

// couldStartSooner reports that a step well short of k would be stiff too.
func (s *stepChooser) couldStartSooner(m *fv.Mesh, k float64) bool {
	return s.creeping(m) && s.cfg.Viscosity*k > 4*creepingNumber*s.diffusionTime(m)
}

// worthwhile returns k, or a shorter step that costs less for the time that it covers: a classical one, or one that is
// not stiff and so can be subcycled.
func (s *stepChooser) worthwhile(m *fv.Mesh, k float64) float64 {
	if longest := s.longestClassicalStep(); s.adaptive() && k <= classicalGain*longest && !s.creeping(m) {
		return min(k, longest)
	}
	if !s.adaptive() {
		return k
	}
	if classical := s.classicalStep(m, k); classical > 0 {
		return classical
	}
	k = min(k, s.scales.stableStep())
	mild := stiffNumber * s.diffusionTime(m) / s.largestDiffusivity()
	if k <= mild*s.costOfStiffStep(m) && !s.creeping(m) {
		return min(k, mild)
	}
	return k
}

// costOfStiffStep returns how much longer than a mild step a stiff one must be, to be worth while. With bodies it takes
// some four times the iterations.
func (s *setup) costOfStiffStep(m *fv.Mesh) float64 {
	if s.bodies.any() {
		return 4 * s.gainOfSubcycling(m)
	}
	return s.gainOfSubcycling(m)
}

// gainOfSubcycling returns the cell updates of a synchronized step over those of a usual one.
func (s *setup) gainOfSubcycling(m *fv.Mesh) float64 {
	if s.cfg.Time.Synchronized {
		return 1
	}
	cells, updates := 0.0, 0.0
	for l, level := range m.Levels {
		cells, updates = cells+float64(level.Count()), updates+float64(level.Count())*s.cfg.refinement(l)
	}
	return cells * s.cfg.refinement(len(m.Levels)-1) / updates
}

// stiffnessOf returns that of a step of level 0.
func (s *stepChooser) stiffnessOf(m *fv.Mesh, now *clock, k float64) (of stiffness) {
	if s.substepsOf(m, k)[0] > 0 && !s.creeping(m) { // a small level may take many substeps
		return of
	}
	unit := (1 + 10*sameTime) * s.diffusionTime(m) / k // a step at the limit may have been rounded up
	number := s.cfg.Viscosity / unit
	of.viscosity = number > stiffNumber || s.creeping(m) && (number > creepingNumber || now.stokes && number > leastCreepingNumber)
	if s.largestDiffusivity() > stiffNumber*unit {
		of.scalarsAbove = stiffNumber * unit
	}
	return of
}
