package physics

import (
	"fmt"
	"math"
	"strings"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/fv"
)

const blowUpAdvice = "try a smaller time.courant or time.step, a finer mesh, or solver.dissipation"

// locate describes where the fields are largest on r, or where they are first not finite.
func (s *Solver) locate(r fv.Range, fields ...fv.Data) string {
	// The worst value, then the level and the index that break ties whoever owns the cells.
	worst := [5]float64{-1}
	for l := r.Lo; l <= r.Hi; l++ {
		for _, x := range fields {
			forEachCell(r.Levels[l], func(i boxlayout.Index, at int) {
				key := [5]float64{math.Abs(x[l][at]), float64(l), -float64(i[2]), -float64(i[1]), -float64(i[0])}
				if !finite(key[0]) {
					key[0] = math.MaxFloat64
				}
				for k := range key {
					if key[k] != worst[k] {
						if key[k] > worst[k] {
							worst = key
						}
						break
					}
				}
			})
		}
	}
	for k, tied := 0, true; k < len(worst); k++ {
		mine := math.Inf(-1)
		if tied {
			mine = worst[k]
		}
		worst[k] = s.comm.MaxOf(mine)
		tied = tied && worst[k] == mine
	}
	l, cell := int(worst[1]), boxlayout.Index{int(-worst[4]), int(-worst[3]), int(-worst[2])}
	return fmt.Sprintf("near %s on level %d", s.formatPoint(s.sampler.position(cell, [3]float64{0.5, 0.5, 0.5}, s.spacing(l))), l)
}

func (s *Solver) formatPoint(x [3]float64) string {
	var parts []string
	for _, v := range x[:s.dim] {
		parts = append(parts, fmt.Sprintf("%.6g", v))
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

func (s *Solver) notFinite(r fv.Range, fields ...fv.Data) error {
	return fmt.Errorf("the flow is not finite (NaN or Inf) %s; check the expressions for forces and boundaries there, or %s",
		s.locate(r, fields...), blowUpAdvice)
}

func (s *Solver) explainFailedSolve(kind system, r fv.Range, b fv.Data, err error) error {
	if !finite(r.Max(b)) {
		return s.notFinite(r, b)
	}
	return fmt.Errorf("the %s solve on level %d failed: %w; its right-hand side is largest %s; check the boundary data, or %s",
		systemNames[kind], r.Lo, err, s.locate(r, b), blowUpAdvice)
}

// checkStep refuses a step that cannot be stable, or that makes no headway.
func (s *Solver) checkStep(v interval, wanted float64) error {
	all := s.mesh.All()
	switch {
	case !finite(s.scales.flow):
		return s.notFinite(all, s.w...)
	case !finite(s.scales.speed):
		return fmt.Errorf("a wall velocity, force or scalar is not finite (NaN or Inf); check its expression")
	case !(v.length() > 0 && wanted > 1e-11*math.Abs(v.from)):
		return fmt.Errorf("the step has shrunk to %.3g, with a speed of %.3g %s; %s",
			wanted, s.scales.speed, s.locate(all, s.w[:s.dim]...), blowUpAdvice)
	}
	return s.checkCourant(v.length())
}

// checkCourant allows for flow along an axis, which is stable up to 2.9, and for strong viscous damping.
func (s *Solver) checkCourant(k float64) error {
	u, h := s.scales.flow, s.spacing(0)
	if courant := k * u / h; courant > 4 && k*u*u > 20*s.cfg.Viscosity {
		return fmt.Errorf("a step of %.3g is unstable: the speed of %.3g %s gives a Courant number of %.3g, and about %.2g is safe; %s",
			k, u, s.locate(s.mesh.All(), s.w[:s.dim]...), courant, 2.8/float64(s.dim), blowUpAdvice)
	}
	return nil
}

// checkResult finds how fast the state has changed over v, and refuses it if it has blown up.
func (s *Solver) checkResult(v interval) error {
	all, change := s.mesh.All(), 0.0
	for c, w := range s.w {
		all.Combine(s.rhs, 1, w, -1, s.before[c])
		change = max(change, all.Max(s.rhs)/v.length())
	}
	if !finite(change) {
		return s.notFinite(all, s.w...)
	}
	s.change = change
	if s.driven() {
		if err := s.checkWalls(v.to); err != nil {
			return err
		}
	}
	s.measureAt(v.to)
	if err := s.checkNoise(); err != nil {
		return err
	}
	return s.checkCourant(v.length())
}

// checkNoise refuses a flow that ripples fill, and that nothing damps. Steps that follow the Courant number
// would only shrink as it blows up. Random initial values get some steps to settle.
func (s *Solver) checkNoise() error {
	const settlingSteps, maxCellReynolds = 100, 1000
	m, h := &s.scales, s.spacing(s.finest())
	meanRipple := m.truncation[0] * 30 * h / 32
	if s.steps < settlingSteps || s.cfg.Numerics.Dissipation > 0 ||
		meanRipple <= maxRipple*m.speed || m.speed*h <= maxCellReynolds*s.cfg.Viscosity {
		return nil
	}
	return fmt.Errorf("the flow has turned into noise at the scale of a cell, with a speed of %.3g %s; %s",
		m.speed, s.locate(s.mesh.All(), s.w[:s.dim]...), blowUpAdvice)
}

// maxRipple is the amplitude of waves two cells long, relative to the field, above which it is not resolved.
const maxRipple = 0.03

func (s *Solver) warnIfUnderResolved() {
	for c, u := range s.unknowns {
		scale, name := s.scales.size[c], u.name
		if c < s.dim {
			scale, name = s.scales.speed, "the velocity"
		}
		if s.warned || !(s.scales.ripple[c] > maxRipple*scale) {
			continue
		}
		s.warned = true
		s.notes = append(s.notes, fmt.Sprintf("%s is under-resolved at t = %.6g: it has ripples of %.0f%% at the scale of a cell; "+
			"refine the mesh, or set solver.dissipation to damp them", name, s.time, 100*s.scales.ripple[c]/scale))
	}
}
