package physics

import (
	"math"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// totals keeps the total of each scalar through a step of level 0.
//
// Subcycled levels gather their fluxes through each interface in registers, and the coarse side then takes the fine
// fluxes. But the carrier is not quite solenoidal: a projection leaves a residual, and two levels let slightly different
// volumes through. A cell that so gains a volume V must not gain T V, or a uniform scalar would not stay uniform.
// What the cells are denied is owed to the total, and is paid where the scalar varies, as if its contours had moved.
type totals struct {
	*setup
	scales *scales
	owed   []comm.Sum // by scalar

	// The registers, by scalar and last for the volume: what the coarse cells at an interface have lost to the
	// finer level, and what has left each level through its faces.
	lost []fv.Data
	left []fv.FaceData

	slopes []float64
	ends   [2]float64
	sum    [1]comm.Sum
}

func newTotals(s *setup, of *scales) *totals {
	t := &totals{setup: s, scales: of, owed: make([]comm.Sum, len(s.cfg.Scalars))}
	t.lost, t.left = make([]fv.Data, s.registers()), make([]fv.FaceData, s.registers())
	return t
}

func (s *setup) registers() int {
	if len(s.cfg.Scalars) == 0 || s.cfg.AMR.MaxLevel == 0 || s.cfg.Time.Synchronized {
		return 0
	}
	return len(s.cfg.Scalars) + 1
}

func (t *totals) fit(m *fv.Mesh) {
	for i := range t.lost {
		t.lost[i], t.left[i] = resized(t.lost[i], len(m.Levels)-1), m.NewFaces()
		for l, x := range t.lost[i] {
			t.lost[i][l] = m.Levels[l].Reuse(x)
		}
	}
}

// open starts a step of level 0.
func (t *totals) open() {
	clear(t.owed)
	for i := range t.lost {
		for _, x := range t.lost[i] {
			clear(x)
		}
		for _, x := range t.left[i] {
			clear(x)
		}
	}
}

// registering reports that r is a subcycled level of a flow with scalars.
func (t *totals) registering(r fv.Range) bool {
	return len(t.lost) > 0 && r.Lo == r.Hi && len(r.Levels) > 1
}

// addExpansion adds weight·T·V to x, a field of level l, for scalar i, and takes share of that from what is owed.
// T counts from the middle of its range in the debt, which a constant added to T so leaves as it is.
func (t *totals) addExpansion(m *fv.Mesh, l, i int, x, scalar, volume field.Field, weight, share float64) {
	level, gain := m.Levels[l], t.scratch.take()
	defer t.scratch.give(gain)
	multiply(level, gain[l], scalar, volume)
	level.Combine(x, kernel.Term{X: x, W: 1}, kernel.Term{X: gain[l], W: weight})
	addIntegral(&t.owed[i], m, l, gain[l], fv.Plain, -weight*share)
	addIntegral(&t.owed[i], m, l, volume, fv.Plain, weight*share*t.scales.middle(t.dim+i))
}

// noteConvection completes x = −∇·(U T) with T ∇·U, and registers the stage's fluxes.
func (t *totals) noteConvection(x []fv.Data, flow instant) {
	if flow.Lo > 0 && !t.bodies.any() { // whose crossings would count as a loss
		t.noteCorners(x, flow)
	}
	for l := flow.Lo; l <= flow.Hi; l++ {
		for i := range t.cfg.Scalars {
			t.addExpansion(flow.Mesh, l, i, x[t.dim+i][l], flow.w[t.dim+i][l], flow.carrier.divergence[l], 1, flow.weight)
		}
	}
	if !t.registering(flow.Range) {
		return
	}
	l, level, volume := flow.Lo, flow.Levels[flow.Lo], len(t.cfg.Scalars)
	for i := range t.cfg.Scalars {
		addScaled(t.left[i][l], flow.weight, flow.outward[t.dim+i][l])
	}
	for i := range level.Strips {
		strip := &level.Strips[i]
		for f := range strip.At {
			t.left[volume][l][strip.First+f] += flow.weight * flow.carrier.outward(l, strip, f)
		}
	}
	coarseSide := flow.From(l).Shore(l)
	for i := range coarseSide {
		for f, at := range coarseSide[i].At {
			t.lost[volume][l][at] += flow.weight / level.Width[coarseSide[i].Direction] * flow.carrier.outward(l, &coarseSide[i], f)
		}
	}
}

// noteCorners owes the totals what a subcycled level has lost within itself. At a concave corner, two patches see
// different transverse gradients on the face that they share.
func (t *totals) noteCorners(x []fv.Data, flow instant) {
	level := flow.Levels[flow.Lo]
	for i := range t.cfg.Scalars {
		flow.Accumulate(&t.owed[i], x[t.dim+i], fv.Plain, -flow.weight)
		for s := range level.Strips {
			outward, _ := flow.SumExposed(flow.Lo, &level.Strips[s], flow.outward[t.dim+i][flow.Lo])
			t.owed[i].Add(-flow.weight * level.FaceArea(level.Strips[s].Direction) * outward)
		}
	}
}

// noteDiffusion registers the diffusive fluxes of unknown c at a stage of that weight. The ghosts of x must be filled.
func (t *totals) noteDiffusion(at fv.Range, weight float64, c int, x fv.Data) {
	if c < t.dim || !t.registering(at) || t.unknowns[c].diffusivity == 0 {
		return
	}
	l, level := at.Lo, at.Levels[at.Lo]
	fluxes := func(strip *fv.Strip) []float64 {
		t.slopes = slices.Grow(t.slopes[:0], len(strip.At))[:len(strip.At)]
		strip.Slopes(t.slopes, x[l], -weight*t.unknowns[c].diffusivity/level.Width[strip.Direction])
		return t.slopes
	}
	for i := range level.Strips {
		addScaled(level.Strips[i].Of(t.left[c-t.dim][l]), 1, fluxes(&level.Strips[i]))
	}
	coarseSide := at.From(l).Shore(l)
	for i := range coarseSide {
		for f, flux := range fluxes(&coarseSide[i]) {
			t.lost[c-t.dim][l][coarseSide[i].At[f]] += flux / level.Width[coarseSide[i].Direction]
		}
	}
}

// reflux gives the scalars of level l the fluxes of level l+1, which has caught up with it, and empties the registers.
func (t *totals) reflux(m *fv.Mesh, l int, w []fv.Data) {
	for i, lost := range t.lost {
		m.AddFineFlux(l+1, lost[l], t.left[i][l+1], -1)
		clear(t.left[i][l+1])
	}
	for i, lost := range t.lost {
		if i < len(t.cfg.Scalars) {
			x := w[t.dim+i][l]
			t.addExpansion(m, l, i, lost[l], x, t.lost[len(t.lost)-1][l], -1, 1)
			m.Levels[l].Combine(x, kernel.Term{X: x, W: 1}, kernel.Term{X: lost[l], W: 1})
		}
		clear(lost[l])
	}
}

// settle ends a step of level 0: it brings the scalars within their bounds, and pays what is owed.
// It returns the name of a scalar that is driven beyond its bounds, if there is one.
func (t *totals) settle(all fv.Range, w []fv.Data) (overfull string) {
	t.limit(all, w)
	t.comm.Total(t.owed)
	for i := range t.cfg.Scalars {
		scalar, x, owed := &t.cfg.Scalars[i], w[t.dim+i], t.owed[i].Value()
		if !t.pay(all, x, owed, scalar) || t.saturated(all, i, x, owed) {
			overfull = scalar.Name
		}
	}
	return overfull
}

// pay adds an amount to the total of x, in proportion to (x − lo)(hi − x) for the range of x: so plateaus at either end
// stay as they are, and the range is kept. If that is not enough it fills the room that the bounds leave.
func (t *totals) pay(all fv.Range, x fv.Data, amount float64, of *Scalar) (paid bool) {
	lo, hi := math.Inf(1), math.Inf(-1)
	for l := range all.Levels {
		lo, hi = t.extremes(all.Mesh, l, x[l], lo, hi)
	}
	t.ends = [2]float64{-lo, hi}
	t.comm.Max(t.ends[:])
	lo, hi = -t.ends[0], t.ends[1]
	if amount == 0 || !finite(amount) {
		return true
	}
	if hi > lo && t.spread(all, x, amount, func(v float64) float64 { return (v - lo) * (hi - v) / (hi - lo) }) {
		return true
	}
	if !of.bounded() {
		return t.spread(all, x, amount, func(float64) float64 { return math.Abs(amount) / t.bodies.cellVolume * 2 })
	}
	bound := of.Bounds[0]
	if amount > 0 {
		bound = of.Bounds[1]
	}
	most := 2 * math.Abs(amount) / t.bodies.cellVolume * float64(all.Levels[0].Count())
	return t.spread(all, x, amount, func(v float64) float64 { return min(math.Abs(bound-v), most) }) ||
		math.Abs(amount) <= scalarNoise*math.Abs(bound)*all.Volume()
}

// spread adds an amount to the total of x, as one share of the room in each cell, unless that is too little.
func (t *totals) spread(all fv.Range, x fv.Data, amount float64, roomAt func(value float64) float64) bool {
	room := t.scratch.take()
	defer t.scratch.give(room)
	for l, level := range all.Levels {
		eachRow(level, func(from, to int) {
			for at := from; at < to; at++ {
				room[l][at] = roomAt(x[l][at])
			}
		})
	}
	t.bodies.Mask(all, room)
	share := amount / t.integral(all, room)
	if !(math.Abs(share) <= 1) {
		return false
	}
	all.Combine(x, 1, x, share, room)
	return true
}

// integral is [fv.Range.Integral] without its allocation.
func (t *totals) integral(all fv.Range, x fv.Data) float64 {
	t.sum[0] = comm.Sum{}
	all.Accumulate(&t.sum[0], x, fv.Plain, 1)
	t.comm.Total(t.sum[:])
	return t.sum[0].Value()
}
