package physics

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/pkg/fv"
)

const (
	solidName        = "solid"
	gapRatesKey      = "gap_rates"
	holdingForceKey  = "holding_force"
	wholePressureKey = "whole_pressure"
	splitPressureKey = "split_pressure"
)

// bodyState is what a flow with bodies carries besides its unknowns.
//
// The datum of q on a surface is noisy, so the projection does part of the pressure's work: the pressure is q + π, where
// π = p̄ + φ/k. Each step starts with p̄ = keptPressure·π, which leaves its projection that much less to do.
type bodyState struct {
	*setup
	pressure fv.Data    // π
	whole    bool       // the last step had stiff viscosity, and π is all of the pressure
	split    bool       // the last step was subcycled, and each level has a π of its own
	force    [3]float64 // that has last held the flow rate
	applied  appliedPressure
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

func (b *bodyState) fieldsOn(int) int { return (3 + 2*appliedSteps) * min(len(b.cfg.Bodies), 1) }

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
	b.applied.save(st)
	st.Numbers[gapRatesKey], st.Numbers[holdingForceKey] = slices.Clone(b.gaps), slices.Clone(b.force[:])
	if b.whole {
		st.Numbers[wholePressureKey] = []float64{1}
	}
	if b.split {
		st.Numbers[splitPressureKey] = []float64{1}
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
		b.applied.restore(from, m)
		copy(b.gaps, rates)
		copy(b.force[:], from.Numbers[holdingForceKey])
		b.whole, b.split = from.Numbers[wholePressureKey] != nil, from.Numbers[splitPressureKey] != nil
	}
}

func (b *bodyState) regrid(t *transfer) {
	if b.mesh = t.Mesh; b.bodies.any() {
		b.stored().regrid(t)
		for j := range b.applied.steps {
			b.applied.stored(j).regrid(t)
		}
		b.bodies.Mask(t.All(), b.pressures()...)
	}
}

// pressures returns the fields that are in use.
func (b *bodyState) pressures() []fv.Data {
	if !b.bodies.any() {
		return nil
	}
	return append([]fv.Data{b.pressure}, b.applied.fields[:len(b.applied.steps)]...)
}

// forget starts again from what a step can find by itself.
func (b *bodyState) forget() {
	if b.bodies.any() {
		b.mesh.All().Clear(b.pressure)
		clear(b.gaps)
		b.whole, b.split, b.force, b.applied.steps = false, false, [3]float64{}, nil
	}
}

// copy sets all that a step changes.
func (b *bodyState) copy(from *bodyState) {
	if m := from.mesh; from.setup != nil && from.bodies.any() {
		b.pressure, b.gaps, b.whole, b.force = m.Reuse(b.pressure), append(b.gaps[:0], from.gaps...), from.whole, from.force
		b.setup, b.mesh, b.split = from.setup, m, from.split
		m.All().Copy(b.pressure, from.pressure)
		b.applied.copy(m, &from.applied)
	}
}

// keepWhole follows a step with stiff viscosity.
func (b *bodyState) keepWhole(all fv.Range, q fv.Data) {
	if b.whole = b.bodies.any(); b.whole {
		all.Copy(b.pressure, q)
		b.applied.steps = nil
	}
}

// lengthen prepares for a step so many times longer than the last. What π holds of a projection's error goes as 1/k.
func (b *bodyState) lengthen(factor float64) {
	if b.bodies.any() && !b.whole && factor > 1 {
		b.mesh.All().Scale(b.pressure, 1/factor)
	}
}
