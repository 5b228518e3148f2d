package fv

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/ghostexchange"
)

// A link holds the transfers between a level and the next coarser one.
type link struct {
	coarse, fine *Level
	ratio        int

	// coarsened is the fine layout at the coarse spacing, with the same owners. Means are taken into its cells,
	// and mean fluxes into its ghost cells, before they travel to the coarse level.
	coarsened *field.Grid
	means     field.Field
	halfway   []float64 // one patch coarsened by 2, on the way to 4
	down      *ghostexchange.Plan
	refluxing *ghostexchange.Plan
	register  []int // for each face of the fine interface, its flux register: a ghost cell of coarsened

	coarseSide  []Strip           // the coarse cells that face the fine level
	uncovered   [][]boxlayout.Box // by coarse patch
	covered     [][]boxlayout.Box // the same
	interior    [][]boxlayout.Box // the same: covered, and beyond the reach of any stencil at the interface
	coveredFace []bool            // by coarse boundary face
	parentPiece []int             // by fine piece

	ghosts, cells, faces *interpolator
}

func newLink(coarse, fine *Level, ratio int) *link {
	k := &link{coarse: coarse, fine: fine, ratio: ratio}
	k.coarsened = field.NewOwnedGrid(fine.Comm, fine.Coarsen(ratio), fine.Owner, 1)
	k.means = k.coarsened.New()
	k.down = ghostexchange.Between(coarse.Grid, k.coarsened)
	k.findCovered()
	k.planRefluxing()
	k.parentPiece = make([]int, fine.pieces)
	for id, b := range k.coarsened.Boxes {
		k.parentPiece[fine.piece[id]] = coarse.piece[coarse.Overlaps(boxlayout.Cell(b.Lo))[0].ID]
	}
	if ratio == 4 {
		for _, p := range fine.Patches {
			if n := p.Box.Coarsen(fine.Dim, 2).Cells(); n > len(k.halfway) {
				k.halfway = make([]float64, n)
			}
		}
	}
	k.ghosts, k.cells, k.faces = k.newInterpolator(k.ghostTargets), k.newInterpolator(k.cellTargets), k.newInterpolator(k.faceTargets)
	return k
}

func (k *link) findCovered() {
	for _, p := range k.coarse.Patches {
		uncovered := k.coarsened.Uncovered(p.Box)
		k.uncovered, k.covered = append(k.uncovered, uncovered), append(k.covered, p.Box.Subtract(uncovered))
		nearInterface := k.coarsened.Uncovered(k.coarsened.Clip(p.Box.Grow(k.coarsened.Dim, Nesting)))
		for i := range nearInterface {
			nearInterface[i] = nearInterface[i].Grow(k.coarsened.Dim, Nesting)
		}
		k.interior = append(k.interior, p.Box.Subtract(nearInterface))
	}
	k.coveredFace = make([]bool, k.coarse.Faces)
	for _, s := range k.coarse.Strips {
		faces := field.NewView(s.First, s.Cells)
		for _, o := range k.coarsened.Overlaps(s.Cells) {
			for i := range o.Box.All {
				k.coveredFace[faces.At(i)] = true
			}
		}
	}
}

// beyond returns the cells just outside one side of box id that belong to the coarser level alone.
func beyond(g *field.Grid, id, side int) []boxlayout.Box {
	return g.Uncovered(g.Clip(g.Boxes[id].Beside(side/2, side%2, 1)))
}

func (k *link) planRefluxing() {
	dim := k.fine.Dim
	windows := func(id int) (cells []boxlayout.Box) {
		for side := range 2 * dim {
			cells = append(cells, beyond(k.coarsened, id, side)...)
		}
		return cells
	}
	k.refluxing = ghostexchange.New(ghostexchange.Side{Grid: k.coarse.Grid}, ghostexchange.Side{Grid: k.coarsened, Windows: windows, Reach: 1})

	k.register = make([]int, k.fine.Faces)
	for _, s := range k.fine.Strips {
		coarsened, f := k.coarsened.Patch(s.Patch.ID), s.First
		for i := range s.Cells.Beside(s.Direction, s.End, 1).All {
			k.register[f] = coarsened.At(boxlayout.Cell(i).Coarsen(dim, k.ratio).Lo)
			f++
		}
	}
	for i := range k.coarse.Patches {
		p := &k.coarse.Patches[i]
		for _, o := range k.coarsened.Overlaps(p.Box.Grow(dim, 1)) {
			for side := range 2 * dim {
				for _, cells := range beyond(k.coarsened, o.ID, side) {
					if cells = cells.Shift(o.Shift).Intersect(p.Box); !cells.Empty() {
						k.coarseSide = append(k.coarseSide, newStrip(p, side/2, 1-side%2, cells))
					}
				}
			}
		}
	}
}

// addFineFlux adds to the coarse cells beside the interface scale times the divergence of the flux
// that leaves the fine level through its interface.
func (k *link) addFineFlux(dst field.Field, outward []float64, scale float64) {
	defer k.fine.Comm.Enter(k.fine.Comm.Enter(comm.Interface))
	for range k.fine.Dim - 1 {
		scale /= float64(k.ratio)
	}
	for i := range k.fine.Strips {
		s := &k.fine.Strips[i]
		if s.Side != Interface {
			continue
		}
		register, weight := k.register[s.First:][:len(s.At)], -scale/k.coarse.Width[s.Direction]
		for _, p := range register {
			k.means[p] = 0
		}
		for f, flux := range s.Of(outward) {
			k.means[register[f]] += weight * flux
		}
	}
	k.refluxing.Add(dst, k.means)
}

// average sends the means of fine along a plan from k.coarsened to dst.
func (k *link) average(dst, fine field.Field, plan *ghostexchange.Plan) {
	defer k.fine.Comm.Enter(k.fine.Comm.Enter(comm.Interface))
	dim := k.fine.Dim
	for i := range k.fine.Patches {
		p := &k.fine.Patches[i]
		from, cells := fine, p.Cells
		if k.ratio == 4 {
			from, cells = k.halfway, kernel.Dense(0, p.Box.Coarsen(dim, 2).Size())
			kernel.Restrict(from, &cells, fine, &p.Cells, dim)
		}
		kernel.Restrict(k.means, &k.coarsened.Patches[i].Cells, from, &cells, dim)
	}
	plan.Copy(dst, k.means)
}

// Average sets the covered cells of coarse, a field of level l−1, to the means of fine, a field of level l.
func (m *Mesh) Average(l int, coarse, fine field.Field) {
	m.links[l].average(coarse, fine, m.links[l].down)
}

// AverageDown sets all covered cells of x to the means of their children.
func (r Range) AverageDown(x Data) {
	for l := r.Hi; l > r.Lo; l-- {
		r.Average(l, x[l-1], x[l])
	}
}

// NoDirection stands for the direction of a scalar, where a vector's component has one.
const NoDirection = -1

// AverageInterior is like AverageDown, but spares the cells within [Nesting] cells of the interface.
//
// If x is component d of a velocity, the means gain (1 − r⁻⁴) δ⁴/30 along d, which makes their face values those
// of the finer level, to sixth order. Plain means have a coarse divergence of O(h⁴). Each step would project it
// away again, and leave a vortex sheet that adds up to O(h³). The plain means are left in scratch.
func (r Range) AverageInterior(x Data, d int, scratch Data) {
	gain := (1 - 1/float64(r.Ratio*r.Ratio*r.Ratio*r.Ratio)) / 30
	for l := r.Hi; l > r.Lo; l-- {
		coarse, means := r.Levels[l-1], scratch[l-1]
		copy(means, x[l-1])
		r.Average(l, means, x[l])
		if d != NoDirection {
			r.Only(l-1).Close(l-1, means, &Conditions{})
		}
		for i, boxes := range r.links[l].interior {
			p := &coarse.Patches[i]
			terms, n := [6]kernel.Term{{X: means, W: 1}}, 1
			if d != NoDirection {
				n = len(appendFourthDifference(terms[:1], means, p.Stride[d], gain))
			}
			for _, b := range boxes {
				cells := p.Span(b)
				kernel.Combine(x[l-1], &cells, terms[:n]...)
			}
		}
	}
}

// AverageUncovered prepares fields for a new level l with the layout next, or for none if that is nil:
// the cells of level l−1 that will no longer be covered take the means of their children.
func (m *Mesh) AverageUncovered(l int, next *boxlayout.Layout, fields []Data) {
	k := m.links[l]
	plan := k.down
	if next != nil {
		kept := next.Coarsen(k.ratio)
		lost := func(id int) []boxlayout.Box { return kept.Uncovered(k.coarsened.Boxes[id]) }
		plan = ghostexchange.New(ghostexchange.Side{Grid: k.coarse.Grid}, ghostexchange.Side{Grid: k.coarsened, Windows: lost})
	}
	for _, x := range fields {
		k.average(x[l-1], x[l], plan)
	}
}

// AddFineFlux adds to coarse, a field of level l−1, scale times the divergence of the flux that leaves level l
// through its interface. outward has a value for each boundary face of level l.
func (m *Mesh) AddFineFlux(l int, coarse field.Field, outward []float64, scale float64) {
	m.links[l].addFineFlux(coarse, outward, scale)
}
