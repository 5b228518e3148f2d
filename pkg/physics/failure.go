package physics

import (
	"errors"
	"fmt"
	"math"

	"github.com/amrns/amrns/internal/symptom"
	"github.com/amrns/amrns/pkg/fv"
)

func (s *setup) notFinite(r fv.Range, fields ...fv.Data) error {
	return fmt.Errorf("%s %s", symptom.NotFinite, s.locate(r, fields...))
}

func (s *setup) explainFailedSolve(kind system, r fv.Range, b fv.Data, err error) error {
	if !finite(r.Max(b)) {
		return s.notFinite(r, b)
	}
	return fmt.Errorf("the %s solve on level %d failed: %w; %s %s", systemNames[kind], r.Lo, err, symptom.FailedSolve, s.locate(r, b))
}

// checkStep refuses a step from the state w that cannot be stable, or that makes no headway.
func (s *scales) checkStep(all fv.Range, w []fv.Data, v interval, wanted float64) error {
	switch {
	case !finite(s.flow):
		return s.notFinite(all, w...)
	case !finite(s.speed):
		return errors.New(symptom.DataNotFinite)
	case !(v.length() > 0 && wanted > leastStep*math.Abs(v.from)):
		return fmt.Errorf("%s %.3g, with a speed of %.3g %s", symptom.StepShrunk, wanted, s.speed, s.locate(all, w[:s.dim]...))
	}
	return s.checkCourant(all, w, v.length())
}

// checkCourant allows for flow along an axis, which is stable up to 2.9, and for strong viscous damping.
func (s *scales) checkCourant(all fv.Range, w []fv.Data, k float64) error {
	u, h := s.flow, s.spacing(0)
	if courant := k * s.crossing.flow / h; courant > 4 && k*u*u > 20*s.cfg.Viscosity {
		return fmt.Errorf("a step of %.3g %s: the speed of %.3g %s gives a Courant number of %.3g, and about %.2g is safe",
			k, symptom.Unstable, u, s.locate(all, w[:s.dim]...), courant, 2.8/float64(s.dim))
	}
	return nil
}

// checkNoise refuses a flow that ripples fill, and that nothing damps. Steps that follow the Courant number
// would only shrink as it blows up. Random initial values get some steps to settle.
func (s *scales) checkNoise(all fv.Range, w []fv.Data, steps int) error {
	const settlingSteps, maxCellReynolds = 100, 1000
	h := s.widest(all.Hi)
	meanRipple := s.truncation[0] * 30 * h / 32
	if steps < settlingSteps || s.cfg.Numerics.Dissipation > 0 ||
		meanRipple <= maxRipple*s.speed || s.speed*h <= maxCellReynolds*s.cfg.Viscosity {
		return nil
	}
	return fmt.Errorf("%s, with a speed of %.3g %s", symptom.Noise, s.speed, s.locate(all, w[:s.dim]...))
}

// maxRipple is the amplitude of waves two cells long, relative to the field, above which it is not resolved.
const maxRipple = 0.03

// underResolved returns a warning if the mesh does not resolve some unknown at the start of a step.
func (s *stepChooser) underResolved(m *fv.Mesh, p *plan, steps int) string {
	const settlingSteps = 5 // a flow that starts with slip on its bodies has ripples at first
	for c, ripple := range s.scales.ripple {
		if s.bodies.any() && steps < settlingSteps {
			break
		}
		// The far tail of a pulse is nothing beside what is to come.
		if size := s.scales.of(c); ripple > max(maxRipple*size, vanishing) && ripple > noise*s.inputs.reach(m.Levels[0], c, p.length(), p.until) {
			return fmt.Sprintf("%s %s at t = %.6g: it has ripples of %.0f%% at the scale of a cell", s.describe(c), symptom.UnderResolved, p.from, 100*ripple/size)
		}
	}
	return ""
}
