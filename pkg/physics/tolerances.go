package physics

import "github.com/amrns/amrns/pkg/fv"

// Each solve may leave this share of the mean truncation error of the term that it stands for, in its worst cell.
const (
	initialProjectionShare = 3e-4 // a field that is far from solenoidal says little about its projection
	stageProjectionShare   = 1
	stateProjectionShare   = 0.3 // what this one leaves is part of the answer
	pressureShare          = 3   // what this one leaves is a gradient, which the projection removes
	diffusionShare         = 0.003
)

// rimAllowance multiplies the shares in a flow with bodies. The largest residual then lies at the rim, whose truncation
// error is a hundred times the mean. With levels, a cycle leaves more of the long waves.
func (s *setup) rimAllowance() float64 {
	switch {
	case !s.bodies.any():
		return 1
	case s.cfg.AMR.MaxLevel > 0:
		return 4
	}
	return 10
}

func (s *setup) allowance() float64 { return s.rimAllowance() * s.cfg.Numerics.Tolerance }

// noise is the relative size below which a sum of terms cannot be told from zero.
const noise = 1e-14

func (s *scales) projectionTolerance(r fv.Range, share float64) float64 {
	return max(s.allowance()*share*s.truncation[0], noise*s.speed/r.Levels[r.Hi].H)
}

// An error in q changes the divergence over a step of length k.
func (s *scales) pressureTolerance(r fv.Range, k float64) float64 {
	rate := s.speed / r.Levels[r.Hi].H
	return max(s.allowance()*pressureShare*s.truncation[0]/k, noise*rate*rate)
}

// An error in diffusion adds up from step to step, as does that of convection.
func (s *scales) diffusionTolerance(c int, k float64) float64 {
	travel := min(k*max(s.speed, s.diffusiveSpeed()), 2*s.widest(0))
	return max(s.allowance()*diffusionShare*travel*s.truncation[c], noise/10*s.size[c])
}

// stokesTolerance bounds the mean error of the velocity in a stage with stiff viscosity, by a share of the errors in space and in time.
func (s *scales) stokesTolerance() float64 {
	inSpace, inTime := diffusionShare*s.widest(0)*s.truncation[0], 0.01*s.cfg.Time.Tolerance*s.mean[0]
	return s.cfg.Numerics.Tolerance * max(min(inSpace, inTime), 1e-10*s.speed)
}

// withoutGuess returns the factor on the tolerance of a pressure that starts from zero. A hydrostatic part can be far
// larger than the rest, and what the solve left of it would show in the step's error.
func (s *scales) withoutGuess(past *guess) float64 {
	if past.count() == 0 && s.gross > 0 {
		return 1e-3
	}
	return 1
}
