package physics

import (
	"math"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

func (s *Scalar) bounded() bool { return s.Bounds != [2]float64{} }

// limiterPasses is how many cells an overshoot may travel in search of room. The scheme's ripples are two to four long.
const limiterPasses = 6

// limit brings the scalars on r within their bounds. A cell passes what it has beyond them to its neighbours, again and
// again, so that an overshoot fills the troughs and the front beside it. What is left is owed to the total.
// Smooth fields overshoot only by their error, and so keep their order.
func (t *totals) limit(r fv.Range, w []fv.Data) {
	for i := range t.cfg.Scalars {
		for l := r.Lo; l <= r.Hi && t.cfg.Scalars[i].bounded(); l++ {
			t.limitLevel(r.Only(l), i, w[t.dim+i][l])
		}
	}
}

func (t *totals) limitLevel(r fv.Range, i int, x field.Field) {
	excesses, changes := t.scratch.take(), t.scratch.take()
	defer t.scratch.give(excesses, changes)
	l, level, bounds := r.Lo, r.Levels[r.Lo], t.cfg.Scalars[i].Bounds
	excess, change := excesses[l], changes[l]
	clip := func(from, to int) {
		for at := from; at < to; at++ {
			v := x[at]
			if v < bounds[0] {
				x[at] = bounds[0]
			} else if v > bounds[1] {
				x[at] = bounds[1]
			}
			excess[at] = v - x[at]
		}
	}
	copy(change, x)
	toNeighbours := kernel.Star{Dim: t.dim, Radius: 1, B: 1, Near: 0.5 / float64(t.dim), SkipMax: true}
	for range limiterPasses {
		t.bodies.FillSolid(l, x, bounds[0])
		eachRow(level, clip)
		r.Close(l, excess, &mirrored)
		for _, p := range level.Pass {
			kernel.Apply(x, excess, x, &p.Cells, &toNeighbours)
		}
	}
	eachRow(level, clip)
	t.bodies.FillSolid(l, x, 0)
	level.Combine(change, kernel.Term{X: x, W: 1}, kernel.Term{X: change, W: -1})
	addIntegral(&t.owed[i], r.Mesh, l, change, fv.Plain, -1)
}

// saturated reports that the bounds have turned away a good part of what a source or a given flux has just added to scalar i.
func (t *totals) saturated(all fv.Range, i int, x fv.Data, turnedAway float64) bool {
	c := t.dim + i
	fed := t.cfg.Scalars[i].Source != nil
	for side := range t.sides {
		fed = fed || t.unknowns[c].boundary[side] != nil && !t.closures.given[c][side].Pins()
	}
	for b, flux := range t.bodies.fluxes[c] {
		fed = fed || flux && t.bodies.data[c][b] != nil
	}
	if !fed || !t.cfg.Scalars[i].bounded() {
		return false
	}
	added := t.integral(all, x) - t.scales.mean[c]*t.bodies.cellVolume
	share := turnedAway / added
	return math.Abs(added) > scalarNoise*t.scales.size[c]*all.Volume() && 0.1 < share && share < 1.1
}

// checkBounds refuses scalars that lie outside their bounds, in the cells or on the sides.
func (s *scales) checkBounds(t float64) error {
	for i := range s.cfg.Scalars {
		scalar, c := &s.cfg.Scalars[i], s.dim+i
		slack := scalarNoise * s.size[c]
		if lo, hi := -s.below[c], s.above[c]; scalar.bounded() && (lo < scalar.Bounds[0]-slack || hi > scalar.Bounds[1]+slack) {
			return badSetting("scalar.bounds", "are %g and %g, but the initial and boundary values of %s reach from %g to %g at t = %g",
				scalar.Bounds[0], scalar.Bounds[1], scalar.Name, lo, hi, t)
		}
	}
	return nil
}
