package physics

import (
	"cmp"
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// outputs derives from the state what plots and samples show, and keeps it until the state changes.
type outputs struct {
	operators

	// While these are known, they are on loan.
	names    []string
	fields   []fv.Data // the plotted fields, averaged down: the unknowns first. On one level they are the state's own.
	borrowed []fv.Data // those of them that are copies
	pressure fv.Data   // its mean is zero unless an open side fixes it
	rate     []fv.Data // g − u·∇u + ν Δu, if a step may start from it

	drivingForce [3]float64
	work         statistics // of the solve for the pressure
	filled       bool       // the ghosts of the state are those of [outputs.fillState]

	outward            []fv.FaceData // by unknown: the convective flux through each boundary face
	acceleration, face fv.FaceData
	// With bodies: the conditions of the pressure, and room for their data.
	ofPressure body.Conditions
	sides      fv.FaceData
	surface    *body.Data
}

func (o *outputs) fit(m *fv.Mesh) {
	o.outward, o.acceleration, o.face = o.facesByUnknown(m), m.NewFaces(), m.NewFaces()
	o.sides, o.surface = m.NewFaces(), o.bodies.NewData()
}

func (o *outputs) forget() {
	o.filled = false
	if o.pressure != nil {
		o.scratch.give(o.pressure)
		o.scratch.give(o.borrowed...)
		o.scratch.give(o.rate...)
	}
	o.names, o.fields, o.borrowed, o.rate, o.pressure = o.names[:0], o.fields[:0], o.borrowed[:0], o.rate[:0], nil
}

// fillState fills the ghosts of the state on each level by itself.
func (o *outputs) fillState(m *fv.Mesh, st *state) {
	for l := 0; l < len(m.Levels) && !o.filled; l++ {
		o.boundaries.fillAlone(m.Only(l), st.w, st.time)
	}
	o.filled = true
}

// surrender hands the loan of the rate, then that of the pressure, to dst, and returns how many fields those are.
// Its solve then counts as work of the step.
func (o *outputs) surrender(dst []fv.Data) int {
	o.linear.statistics[projectionSystem].add(o.work)
	n := copy(dst, o.rate)
	dst[n], o.rate, o.pressure = o.pressure, o.rate[:0], nil
	return n + 1
}

// update brings the outputs up to date.
func (o *outputs) update(m *fv.Mesh, st *state) error {
	if o.pressure != nil {
		return nil
	}
	o.scales.measure(m, st.w, st.time)
	all := m.All()
	for f := range st.storedFields {
		if !f.plotted {
			continue
		}
		x := *f.data
		if all.Hi > 0 {
			x = o.scratch.take()
			all.Copy(x, *f.data)
			all.AverageDown(x)
			o.borrowed = append(o.borrowed, x)
		}
		o.names, o.fields = append(o.names, f.name), append(o.fields, x)
	}
	for range o.unknowns {
		o.rate = append(o.rate, o.scratch.take())
	}
	o.pressure = o.scratch.take()
	o.filled = o.filled && (all.Hi > 0 || o.impermeable() && !o.bodies.any()) // see [operators.refill]
	err := o.findPressure(all, st)
	if err != nil {
		o.forget()
	} else if !o.startsFromOutputs() {
		o.scratch.give(o.rate...)
		o.rate = o.rate[:0]
	}
	return err
}

// findPressure solves for the potential part of g − u·∇u + ν Δu, on all levels at once.
func (o *outputs) findPressure(all fv.Range, st *state) error {
	w, q, speed := o.fields[:len(o.unknowns)], o.pressure, cmp.Or(max(o.scales.speed, o.diffusiveSpeed()), 1)
	at := o.instantOfWalls(all, &st.clock)
	o.boundaries.sampleStages(all, at.interval)
	o.boundaries.wallAcceleration(o.acceleration, at)

	flow := instant{Range: all, t: st.time, u: w, w: w, boundary: at.boundary, speed: o.scales.speed, outward: o.outward}
	// The pressure's error should stay below its truncation error, for which the residual counts over the time in which the flow
	// changes. That lies between a step and the time to cross the domain.
	timeScale := o.cfg.Domain.length() / speed
	if st.lastStep > 0 && st.lastStep < timeScale {
		timeScale = math.Sqrt(timeScale * st.lastStep)
	}
	tolerance := o.scales.pressureTolerance(all, timeScale)
	if o.bodies.any() {
		return o.findPressureWithBodies(at, flow, tolerance, st)
	}
	o.guessPressure(all, st)
	o.accelerate(o.rate, flow)
	o.drivingForce = o.terms.flowRate.force
	if err := o.projection.solvePressure(outputSystem, q, o.rate, flow, o.acceleration, tolerance); err != nil {
		return err
	}
	if o.work = o.linear.latest; !o.closures.open {
		all.RemoveMean(q)
	}
	return nil
}

// guessPressure takes it from level 0, since the finer levels' own guesses have other constants.
func (o *outputs) guessPressure(all fv.Range, st *state) {
	st.guesses.predict(all.Only(0), o.pressure, st.time)
	for l := 1; l <= all.Hi; l++ {
		all.Refine(l, o.pressure[l], o.pressure[l-1])
	}
}

// instantOfWalls returns a stage at the present time, in an interval for the walls' rate of change. That looks back, so as to stay
// within the run, and is so short that it hardly ever holds a kink. At the start it has to look ahead.
func (o *outputs) instantOfWalls(all fv.Range, now *clock) stage {
	const share = 1.0 / 1024 // of a step
	shortest := 1e-12 * math.Abs(now.time)
	if now.lastStep > 0 {
		back := min(max(share*now.lastStep, shortest), now.lastStep)
		return stage{Range: all, interval: interval{now.time - back, now.time}, index: last, boundary: &o.boundaries.stages[last]}
	}
	k := o.spacing(0) / cmp.Or(max(o.scales.speed, o.diffusiveSpeed()), 1)
	if end := o.cfg.Time.End; end > now.time {
		k = min(k, (end-now.time)/64)
	}
	return stage{Range: all, interval: interval{now.time, now.time + max(share*k, shortest)}, boundary: &o.boundaries.stages[0]}
}

// list returns the names and values of the velocity, the pressure and the other plotted fields.
func (o *outputs) list(m *fv.Mesh, st *state) (names []string, fields []fv.Data, err error) {
	if err := o.update(m, st); err != nil {
		return nil, nil, err
	}
	return slices.Insert(slices.Clone(o.names), o.dim, pressureName), slices.Insert(slices.Clone(o.fields), o.dim, o.pressure), nil
}
