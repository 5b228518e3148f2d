package physics

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
	"github.com/amrns/amrns/pkg/internal/tags"
)

const (
	solidName        = "solid"
	gapRatesKey      = "gap_rates"
	holdingForceKey  = "holding_force"
	wholePressureKey = "whole_pressure"
)

// bodyState is what a flow with bodies carries besides its unknowns.
//
// The datum of q on a surface is noisy, so the projection does part of the pressure's work: the pressure is q + π, where
// π = p̄ + φ/k. Each step starts with p̄ = keptPressure·π, which leaves its projection that much less to do.
type bodyState struct {
	*setup
	pressure fv.Data    // π
	whole    bool       // the last step had stiff viscosity, and π is all of the pressure
	force    [3]float64 // that has last held the flow rate
	gaps     gapHistory
	mesh     *fv.Mesh
	// After a checkpoint with other bodies: the cells that were solid there.
	wasSolid fv.Data
}

// A gapHistory holds, for the last two steps and the newer first, the step's length and then the mean rates at which the gaps gained
// the unknowns, as a [body.Tally] has them.
type gapHistory []float64

func (h gapHistory) steps() (newer, older []float64) { return h[:len(h)/2], h[len(h)/2:] }

func (h gapHistory) add(length float64, before, after []float64) {
	newer, older := h.steps()
	copy(older, newer)
	newer[0] = length
	floats.Scale(1/length, floats.SubTo(newer[1:], after, before))
}

// rates extrapolates them to the present.
func (h gapHistory) rates() []float64 {
	newer, older := h.steps()
	rates := slices.Clone(newer)
	for i := 1; i < len(rates) && older[0] > 0; i++ {
		rates[i] += (newer[i] - older[i]) * newer[0] / (newer[0] + older[0])
	}
	return rates[1:]
}

// keptPressure is below 1 so that π dies away in the waves that the projection does not see.
const keptPressure = 0.9

func (b *bodyState) stored() *storedField {
	return &storedField{name: "bodies.pressure", data: &b.pressure}
}

func (b *bodyState) fieldsOn(int) int { return 3 * min(len(b.cfg.Bodies), 1) }

func (b *bodyState) start(m *fv.Mesh) {
	if b.mesh = m; b.bodies.any() {
		b.pressure, b.gaps = m.New(), make(gapHistory, 2*(1+len(b.cfg.Bodies)*(len(b.unknowns)+3)))
	}
}

func (b *bodyState) save(st *State) {
	if !b.bodies.any() {
		return
	}
	b.stored().save(st)
	st.Numbers[gapRatesKey], st.Numbers[holdingForceKey] = slices.Clone(b.gaps), slices.Clone(b.force[:])
	if b.whole {
		st.Numbers[wholePressureKey] = []float64{1}
	}
	for l, x := range b.bodies.solidCells() {
		st.Levels[l].Add(solidName, x)
	}
}

func (b *bodyState) restore(from *savedState, m *fv.Mesh) {
	b.start(m)
	rates, hadBodies := from.Numbers[gapRatesKey]
	if !hadBodies && !b.bodies.any() {
		return
	}
	was := m.New()
	for l := 0; hadBodies && l < len(was); l++ {
		was[l] = from.field(l, solidName)
	}
	switch {
	case from.missing != nil:
	case b.comm.MaxOf(largestDistance(m.All(), was, b.bodies.solidCells())) > 0 || len(rates) != len(b.gaps):
		b.wasSolid = was
	default:
		b.stored().restore(from, m)
		copy(b.gaps, rates)
		copy(b.force[:], from.Numbers[holdingForceKey])
		b.whole = from.Numbers[wholePressureKey] != nil
	}
}

func (b *bodyState) regrid(t *transfer) {
	if b.mesh = t.Mesh; b.bodies.any() {
		b.stored().regrid(t)
		b.bodies.Mask(t.All(), b.pressure)
	}
}

// forget starts again from what a step can find by itself.
func (b *bodyState) forget() {
	if b.bodies.any() {
		b.mesh.All().Clear(b.pressure)
		clear(b.gaps)
		b.whole, b.force = false, [3]float64{}
	}
}

// copy sets all that a step changes.
func (b *bodyState) copy(from *bodyState) {
	if m := from.mesh; from.setup != nil && from.bodies.any() {
		b.pressure, b.gaps, b.whole, b.force = m.Reuse(b.pressure), append(b.gaps[:0], from.gaps...), from.whole, from.force
		b.setup, b.mesh = from.setup, m
		m.All().Copy(b.pressure, from.pressure)
	}
}

// keepWhole follows a step with stiff viscosity.
func (b *bodyState) keepWhole(all fv.Range, q fv.Data) {
	if b.whole = b.bodies.any(); b.whole {
		all.Copy(b.pressure, q)
	}
}

// lengthen prepares for a step so many times longer than the last. What π holds of a projection's error goes as 1/k.
func (b *bodyState) lengthen(factor float64) {
	if b.bodies.any() && !b.whole && factor > 1 {
		b.mesh.All().Scale(b.pressure, 1/factor)
	}
}

// continueInto fills the cells of the fields in which solid is 1, from their neighbours: for fluid that comes to be where
// a body was. Cells far from any fluid get the mean. That is of first order.
func (s *setup) continueInto(m *fv.Mesh, solid fv.Data, fields []fv.Data) {
	const layers = 6
	var borrowed [3]fv.Data
	s.scratch.fill(borrowed[:])
	defer s.scratch.give(borrowed[:]...)
	all, known, count, sum := m.All(), borrowed[0], borrowed[1], borrowed[2]
	neighbours := kernel.Star{Dim: s.dim, Radius: 1, Near: 1, SkipMax: true}
	for _, x := range fields {
		eachValue(m, func(l, at int) {
			known[l][at] = 1 - solid[l][at]
			x[l][at] *= known[l][at]
		})
		mean := all.Integral(x, fv.Plain) / max(all.Integral(known, fv.Plain), math.SmallestNonzeroFloat64)
		for range layers {
			for l, level := range m.Levels {
				m.Only(l).Close(l, x[l], &mirrored)
				m.Only(l).Close(l, known[l], &mirrored)
				for _, p := range level.Pass {
					kernel.Apply(sum[l], x[l], x[l], &p.Cells, &neighbours)
					kernel.Apply(count[l], known[l], known[l], &p.Cells, &neighbours)
				}
			}
			eachValue(m, func(l, at int) {
				if known[l][at] == 0 && count[l][at] > 0 {
					x[l][at], known[l][at] = sum[l][at]/count[l][at], 1
				}
			})
		}
		eachValue(m, func(l, at int) { x[l][at] += (1 - known[l][at]) * mean })
	}
}

func eachValue(m *fv.Mesh, visit func(l, at int)) {
	for l, level := range m.Levels {
		eachRow(level, func(from, to int) {
			for at := from; at < to; at++ {
				visit(l, at)
			}
		})
	}
}

// interpolated returns the fields that a regrid moves, but for the past.
func (s *state) interpolated() []fv.Data {
	fields := slices.Clone(s.means.sums)
	for f := range s.storedFields {
		fields = append(fields, *f.data)
	}
	return fields
}

// fitRestored drops the levels above AMR.MaxLevel. If the bodies or their levels have changed, it fits the mesh and the flow to them.
func (s *Solver) fitRestored() error {
	st, p, plan, kept := &s.state, s.setup, s.regridder, s.mesh.Levels[:min(len(s.mesh.Levels), s.setup.cfg.AMR.MaxLevel+1)]
	was, dropping := st.bodies.wasSolid, len(kept) < len(s.mesh.Levels)
	if was != nil {
		s.notes = append(s.notes, "the bodies are not those of the checkpoint; the flow goes on around the new ones")
	} else if dropping && p.bodies.any() {
		was = p.bodies.solidCells()
	}
	if st.bodies.wasSolid = nil; was != nil {
		p.continueInto(s.mesh, was, st.interpolated())
	}
	if dropping {
		s.moveTo(kept)
	}
	if was == nil && plan.surfaces.heldBy(s.mesh) {
		return s.checkBodies()
	}
	p.continueInto(s.mesh, p.bodies.solidCells(), st.interpolated())
	s.forgetPast()
	s.moveTo(plan.levelsFor(s.mesh, plan.planLayouts(s.mesh, func(l int) *tags.Set { return plan.tagPresent(s.mesh, l) })))
	st.bodies.forget()
	if err := s.checkBodies(); err != nil {
		return err
	}
	return s.projectStart(bodyProjections)
}

// bodyProjections is how often a flow that does not know its bodies is projected. One projection leaves some divergence at the rim.
const bodyProjections = 4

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
	conditions := s.bodies.potential(fv.Conditions{Closures: s.closures.potential}, nil)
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
