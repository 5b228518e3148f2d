package physics

import (
	"fmt"
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// checkBodies refuses shapes that are no numbers or leave no fluid, and notes those that the mesh hardly sees.
func (s *Solver) checkBodies() error {
	p := s.setup
	if !p.bodies.any() {
		return nil
	}
	if err := p.checkShapes(); err != nil {
		return err
	}
	s.notes = slices.DeleteFunc(s.notes, func(note string) bool { return s.warned[note] })
	levels := s.regridder.surfaces.levelsOn(s.mesh)
	for b, extent := range p.bodies.Extents(p.bodies.blends[0]) {
		var note string
		switch name := p.cfg.bodyName(b); {
		case extent.Area == 0:
			note = fmt.Sprintf("the flow does not see %s: it lies outside the fluid, or is smaller than a cell of level %d", name, levels[b])
		case extent.Area < math.Pi*math.Pow(p.widest(levels[b]), float64(p.dim-1)):
			note = fmt.Sprintf("%s is smaller than a cell of level %d, and acts as if it were as large as one", name, levels[b])
		default:
			continue
		}
		s.notes, s.warned[note] = append(s.notes, note), true
	}
	return s.terms.flowRate.detours.check()
}

func (s *setup) checkShapes() error {
	b, at := s.bodies.set.Undefined()
	var mine error
	if b >= 0 {
		mine = fmt.Errorf("is not a number at %s", s.formatPoint(at))
	}
	if err := s.comm.Agree(mine); err != nil {
		return badSetting(bodyKey(int(s.comm.MaxOf(float64(b))), "shape"), "%v", err)
	}
	if s.bodies.cellVolume == 0 {
		return badSetting("body", "the bodies leave no fluid cell; a shape is negative inside its body, unless invert is set")
	}
	return nil
}

func bodyKey(b int, key string) string { return fmt.Sprintf("body.%d.%s", b, key) }

func (c Config) bodyName(b int) string {
	if c.Bodies[b].Name == "" {
		return fmt.Sprint("body ", b+1)
	}
	return fmt.Sprintf("the body %q", c.Bodies[b].Name)
}

func (c Config) validateBodies() error {
	for i, b := range c.Bodies {
		switch {
		case b.Shape == nil:
			return badSetting(bodyKey(i, "shape"), "is missing")
		case b.Level != nil && (*b.Level < 0 || *b.Level > c.AMR.MaxLevel):
			return badSetting(bodyKey(i, "level"), "must be from 0 to amr.max_level, which is %d, not %d", c.AMR.MaxLevel, *b.Level)
		case b.Centre != nil && !finite(b.Centre[0]+b.Centre[1]+b.Centre[2]):
			return badSetting(bodyKey(i, "centre"), "must be finite numbers")
		case len(b.Scalars) > len(c.Scalars):
			return badSetting(bodyKey(i, "scalars"), "has %d conditions, but there are %d scalars", len(b.Scalars), len(c.Scalars))
		case slices.ContainsFunc(c.Scalars, func(s Scalar) bool { return s.Name == solidName }):
			return badSetting("scalar.name", "%q is already the name of a field in a flow with bodies", solidName)
		}
	}
	return nil
}

// checkSurfaces refuses data on the bodies that are not finite, and any closed piece of fluid into which more flows than leaves it.
func (s *boundaries) checkSurfaces(r fv.Range, b *boundary, t float64) error {
	worst := -1
	for c := range s.unknowns {
		s.bodies.EachDatum(b.surface[c], func(body int, value float64) {
			if !finite(value) {
				worst = max(worst, 2*body+min(1, c/s.dim))
			}
		})
	}
	if worst = int(s.comm.MaxOf(float64(worst))); worst >= 0 {
		return badSetting(bodyKey(worst/2, [...]string{"velocity", "scalars"}[worst%2]), "is not a finite number all over the surface at t = %g", t)
	}
	net, gross := s.scratch.take(), s.scratch.take()
	defer s.scratch.give(net, gross)
	r.Clear(net)
	r.Clear(gross)
	for l, level := range r.Levels {
		for i := range level.Strips {
			strip := &level.Strips[i]
			for f := 0; f < len(strip.At) && strip.Side != fv.Interface; f++ {
				flux := strip.Sign() * b.value[strip.Direction][l][strip.First+f] / level.Width[strip.Direction]
				net[l][strip.At[f]] += flux
				gross[l][strip.At[f]] += math.Abs(flux)
			}
		}
	}
	var velocity [3]body.Conditions
	for d := range s.dim {
		velocity[d] = s.given(b, d)
	}
	s.bodies.Outflows(net, gross, velocity[:s.dim])
	conditions := s.potential(nil, nil)
	through := s.bodies.ClosedIntegrals(r, gross, &conditions)
	for piece, excess := range s.bodies.ClosedIntegrals(r, net, &conditions) {
		if share := 2 * math.Abs(excess) / (through[piece] + math.Abs(excess)); share > maxNetFluxWithBodies {
			return badSetting("boundary", "the sides and the bodies' surfaces give a closed part of the fluid a net outward flux of %.3g at t = %g, "+
				"which is %.3g%% of the flow through it; balance the velocities, or open the way to an outflow", excess, t, 100*share)
		}
	}
	return nil
}

// maxNetFluxWithBodies is like [maxNetFlux]. Where a body meets a side, whole faces count or do not.
const maxNetFluxWithBodies = 0.05
