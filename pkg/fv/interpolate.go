package fv

import (
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/ghostexchange"
)

// An interpolator evaluates, on boxes of fine cells or faces, the polynomials that fit the coarse averages
// around them: a tensor product of quartics, centred except at walls. Children average to their parent.
type interpolator struct {
	comm    *comm.Comm
	dim     int
	gather  *ghostexchange.Plan // brings each target's coarse cells to its owner
	staged  field.Field
	targets []target
	between [2][]float64 // results after one and two directions
}

// A target is a box of fine cells, or of their low faces in one direction.
type target struct {
	box    boxlayout.Box
	normal int // the direction of the faces, or cellTarget

	from   field.View  // of the staged coarse cells
	cells  kernel.Span // where box lies
	passes [3][]slab
}

const cellTarget = -1

func (k *link) cellTargets(id int) []target {
	return []target{{box: k.fine.Boxes[id], normal: cellTarget}}
}

func (k *link) ghostTargets(id int) (targets []target) {
	for _, b := range k.fine.Uncovered(k.fine.Clip(k.fine.Boxes[id].Grow(k.fine.Dim, field.Ghosts))) {
		targets = append(targets, target{box: b, normal: cellTarget})
	}
	return targets
}

// faceTargets lists the interface in the order of the level's strips.
func (k *link) faceTargets(id int) (targets []target) {
	for side := range 2 * k.fine.Dim {
		for _, b := range beyond(k.fine.Grid, id, side) {
			if side%2 == 0 {
				b = b.Beside(side/2, 1, 1)
			}
			targets = append(targets, target{box: b, normal: side / 2})
		}
	}
	return targets
}

func (k *link) axis(t *target, d int) axis {
	a := axis{ratio: k.ratio, faces: d == t.normal}
	if !k.coarse.Periodic[d] {
		a.cells = k.coarse.Cells[d]
	}
	return a
}

// source returns the coarse cells that t needs.
func (k *link) source(t *target) boxlayout.Box {
	source := t.box
	for d := range k.fine.Dim {
		a := k.axis(t, d)
		first, _ := a.tap(t.box.Lo[d])
		last, weights := a.tap(t.box.Hi[d] - 1)
		source = source.Along(d, first, last+len(weights))
	}
	return source
}

// planPasses plans the way from the staged source to the view to, one direction at a time. The thinnest direction
// of the target goes first, which leaves the others the fewest cells. It returns the room that the results between need.
func (k *link) planPasses(t *target, source boxlayout.Box, to field.View) (room int) {
	dim, size := k.fine.Dim, t.box.Size()
	order := [3]int{0, 1, 2}
	thinnest := slices.Index(size[:dim], slices.Min(size[:dim]))
	if size[thinnest] <= field.Ghosts {
		order = [3][3]int{{0, 1, 2}, {1, 0, 2}, {2, 0, 1}}[thinnest]
	}
	box, from := source, t.from
	for i, d := range order[:dim] {
		box = box.Along(d, t.box.Lo[d], t.box.Hi[d])
		next := field.NewView(0, box)
		if i == dim-1 {
			next = to
		} else {
			room = max(room, box.Cells())
		}
		t.passes[i], from = (&refinement{k.axis(t, d), d, box, next, from}).slabs(), next
	}
	t.cells = to.Span(t.box)
	return room
}

func (k *link) newInterpolator(targetsOf func(id int) []target) *interpolator {
	in := &interpolator{comm: k.fine.Comm, dim: k.fine.Dim}
	var sources []boxlayout.Box
	mine, staged, between := map[int][2]int{}, 0, 0 // by box: the range of its targets
	for _, p := range k.fine.Patches {
		first := len(in.targets)
		in.targets = append(in.targets, targetsOf(p.ID)...)
		mine[p.ID] = [2]int{first, len(in.targets)}
		for i := first; i < len(in.targets); i++ {
			t, to := &in.targets[i], p.View
			if t.normal != cellTarget {
				to = field.NewView(0, t.box)
			}
			sources = append(sources, k.source(t))
			t.from = field.NewView(staged, sources[i])
			staged += sources[i].Cells()
			between = max(between, k.planPasses(t, sources[i], to))
		}
	}
	in.staged = make(field.Field, staged)
	for i := range in.dim - 1 {
		in.between[i] = make([]float64, between)
	}
	in.gather = ghostexchange.New(ghostexchange.Side{
		Grid: k.coarsened, Reach: faceTaps,
		Windows: func(id int) (windows []boxlayout.Box) {
			if of, ok := mine[id]; ok {
				return sources[of[0]:of[1]]
			}
			for _, t := range targetsOf(id) {
				windows = append(windows, k.source(&t))
			}
			return windows
		},
		View: func(id, window int) *field.View { return &in.targets[mine[id][0]+window].from },
	}, ghostexchange.Side{Grid: k.coarse.Grid})
	return in
}

// apply sets the targets in dst to the interpolant of coarse, or adds that to them.
func (in *interpolator) apply(dst, coarse field.Field, add bool) {
	defer in.comm.Enter(in.comm.Enter(comm.Interface))
	in.gather.Copy(in.staged, coarse)
	for i := range in.targets {
		in.evaluate(dst, &in.targets[i], add)
	}
}

// evaluate refines the staged cells of t.
func (in *interpolator) evaluate(dst []float64, t *target, add bool) {
	src := []float64(in.staged)
	for i, slabs := range t.passes[:in.dim] {
		last, to := i == in.dim-1, dst
		if !last {
			to = in.between[i]
		}
		for j := range slabs {
			slabs[j].fill(to, src, add && last)
		}
		src = to
	}
}

// Refine sets fine, a field of level l, to the fifth-order interpolant of coarse, a field of level l−1.
func (m *Mesh) Refine(l int, fine, coarse field.Field) { m.links[l].cells.apply(fine, coarse, false) }

// AddRefined is like Refine, but adds to fine.
func (m *Mesh) AddRefined(l int, fine, coarse field.Field) {
	m.links[l].cells.apply(fine, coarse, true)
}

// Trace interpolates coarse, a field of level l−1, to averages on those faces of the interface
// of level l that are normal to direction d, or on all for [NoDirection].
// faces has a value for each boundary face of level l.
func (m *Mesh) Trace(l int, faces []float64, coarse field.Field, d int) {
	defer m.enter(m.enter(comm.Interface))
	in, next := m.links[l].faces, 0
	in.gather.Copy(in.staged, coarse)
	for i := range m.Levels[l].Strips {
		s := &m.Levels[l].Strips[i]
		if s.Side != Interface {
			continue
		}
		if t := &in.targets[next]; d == NoDirection || d == s.Direction {
			in.evaluate(s.Of(faces), t, false)
		}
		next++
	}
}

// CopyInterpolated copies the ghost cells that [Range.Interpolate] fills between two fields of level l.
func (m *Mesh) CopyInterpolated(l int, dst, src field.Field) {
	for i := range m.links[l].ghosts.targets {
		cells := &m.links[l].ghosts.targets[i].cells
		kernel.Copy(dst, cells, src, cells)
	}
}

// PointValue returns the value of x at a position in patch p, given in cells from the domain's corner.
// It fits quartics to cells of that patch alone.
func (l *Level) PointValue(x field.Field, p *field.Patch, position [3]float64) float64 {
	stencil, weights := p.Box, [3][]float64{{1}, {1}, {1}}
	for d := range l.Dim {
		first := min(max(int(position[d])-cellTaps/2, p.Box.Lo[d]), p.Box.Hi[d]-cellTaps)
		stencil = stencil.Along(d, first, first+cellTaps)
		weights[d] = fitWeights(cellTaps, position[d]-float64(first), position[d]-float64(first))
	}
	value := 0.0
	for i := range stencil.All {
		m := i.Add(stencil.Lo.Neg())
		value += weights[0][m[0]] * weights[1][m[1]] * weights[2][m[2]] * x[p.At(i)]
	}
	return value
}
