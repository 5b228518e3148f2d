package ghostexchange

import (
	"maps"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// Side is the source or the destination of a plan: some windows of cells for each box of a grid.
type Side struct {
	Grid *field.Grid
	// Windows returns the windows of any box. If nil, each box is its own window.
	Windows func(id int) []boxlayout.Box
	// Reach is how far windows may extend beyond their box.
	Reach int
	// View says where a window of one of this rank's boxes is stored. If nil, in the box's patch.
	View func(id, window int) *field.View
}

func (s *Side) windows(id int) []boxlayout.Box {
	if s.Windows == nil {
		return s.Grid.Boxes[id : id+1]
	}
	return s.Windows(id)
}

func (s *Side) span(id, window int, cells boxlayout.Box) kernel.Span {
	if s.View == nil {
		return s.Grid.Patch(id).Span(cells)
	}
	return s.View(id, window).Span(cells)
}

// Between plans the copy of the cells that two grids on the same domain have in common.
func Between(dst, src *field.Grid) *Plan { return New(Side{Grid: dst}, Side{Grid: src}) }

// Halo plans the filling of ghost cells, depth deep, from neighbours and periodic images.
// Edges and corners are filled only on request.
func Halo(g *field.Grid, depth int, corners bool) *Plan {
	windows := func(id int) []boxlayout.Box { return haloBoxes(g.Boxes[id], g.Dim, depth, corners) }
	return New(Side{Grid: g, Windows: windows, Reach: depth}, Side{Grid: g})
}

// haloBoxes returns the ghost cells of a box as disjoint slabs.
func haloBoxes(b boxlayout.Box, dim, depth int, corners bool) []boxlayout.Box {
	slabs := make([]boxlayout.Box, 0, 2*dim)
	for d := range dim {
		slabs = append(slabs, b.Beside(d, 0, depth), b.Beside(d, 1, depth))
		if corners {
			b = b.Along(d, b.Lo[d]-depth, b.Hi[d]+depth)
		}
	}
	return slabs
}

// New plans the copy of every cell that lies in a window of both sides, or in a periodic image of one.
// Both grids must have the same domain.
func New(dst, src Side) *Plan { return (&builder{dst: dst, src: src}).build() }

// Staged plans the filling of ghost cells with their edges and corners, on a grid that covers its domain. The plans, one for
// each direction, must run in order. Each passes on ghosts that the earlier ones have filled, so only neighbours across faces get messages.
func Staged(g *field.Grid, depth int) []*Plan {
	plans := make([]*Plan, g.Dim)
	for d := range plans {
		widen := func(id int, cells boxlayout.Box) boxlayout.Box {
			for filled := range d {
				if cells.Lo[filled] == g.Boxes[id].Lo[filled] {
					cells.Lo[filled] -= depth
				}
				if cells.Hi[filled] == g.Boxes[id].Hi[filled] {
					cells.Hi[filled] += depth
				}
			}
			return g.Clip(cells)
		}
		plans[d] = (&builder{dst: ends(g, d, depth), src: Side{Grid: g}, widen: widen}).build()
	}
	return plans
}

// Along is like [Halo], for the ghost cells along direction d alone.
func Along(g *field.Grid, d, depth int) *Plan { return New(ends(g, d, depth), Side{Grid: g}) }

func ends(g *field.Grid, d, depth int) Side {
	windows := func(id int) []boxlayout.Box {
		return []boxlayout.Box{g.Boxes[id].Beside(d, 0, depth), g.Boxes[id].Beside(d, 1, depth)}
	}
	return Side{Grid: g, Windows: windows, Reach: depth}
}

type builder struct {
	dst, src Side
	widen    func(id int, cells boxlayout.Box) boxlayout.Box // if not nil, adds ghosts to the cells that box id gets from one source
	rank     int
	plan     *Plan
}

func (b *builder) build() *Plan {
	c := b.dst.Grid.Comm
	b.rank, b.plan = c.Rank(), &Plan{comm: c}
	for _, id := range b.destinations() {
		b.addDestination(id)
	}
	b.plan.to, b.plan.from = placeInBuffer(b.plan.sends, b.rank), placeInBuffer(b.plan.fills, b.rank)
	cells := 0
	for _, m := range b.plan.fills {
		cells += cellsOf(m.to.N)
	}
	b.plan.timed = b.plan.remote() || cells >= leastTimedCells
	return b.plan
}

// leastTimedCells is the size of a copy that takes about ten times as long as reading the clock twice.
const leastTimedCells = 2048

// destinations returns, in order, the boxes that this rank owns or may have cells for.
// Sender and receiver both walk them in that order, so they agree on each message.
func (b *builder) destinations() []int {
	var ids []int
	for _, p := range b.dst.Grid.Patches {
		ids = append(ids, p.ID)
	}
	if b.dst.Grid.Comm.Size() > 1 {
		for _, p := range b.src.Grid.Patches {
			for _, o := range b.dst.Grid.Overlaps(p.Box.Grow(b.src.Grid.Dim, b.dst.Reach+b.src.Reach)) {
				ids = append(ids, o.ID)
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func (b *builder) addDestination(id int) {
	receiver := b.dst.Grid.Owner[id]
	for w, window := range b.dst.windows(id) {
		for _, o := range b.src.Grid.Overlaps(window.Grow(b.src.Grid.Dim, b.src.Reach)) {
			sender := b.src.Grid.Owner[o.ID]
			if sender != b.rank && receiver != b.rank {
				continue
			}
			for v, source := range b.src.windows(o.ID) {
				common := window.Intersect(source.Shift(o.Shift))
				if common.Empty() {
					continue
				}
				if b.widen != nil {
					common = b.widen(id, common)
				}
				var m move
				if sender == b.rank {
					m.from = b.src.span(o.ID, v, common.Shift(o.Shift.Neg()))
				}
				if receiver == b.rank {
					m.to, m.peer = b.dst.span(id, w, common), sender
					b.plan.fills = append(b.plan.fills, m)
				} else {
					m.peer = receiver
					b.plan.sends = append(b.plan.sends, m)
				}
			}
		}
	}
}

// placeInBuffer gives each remote move its place in the message to or from its peer.
func placeInBuffer(moves []move, rank int) (all messages) {
	counts := map[int]int{}
	for i := range moves {
		m := &moves[i]
		if m.remote = m.peer != rank; !m.remote {
			continue
		}
		if cellsOf(m.to.N) == 0 { // the remote one of the two is empty
			m.to = kernel.Dense(counts[m.peer], m.from.N)
		} else {
			m.from = kernel.Dense(counts[m.peer], m.to.N)
		}
		counts[m.peer] += cellsOf(m.to.N)
	}
	starts := map[int]int{}
	for _, peer := range slices.Sorted(maps.Keys(counts)) {
		all.peers = append(all.peers, comm.Peer{Rank: peer, Count: counts[peer]})
		starts[peer] = all.cells
		all.cells += counts[peer]
	}
	for i := range moves {
		m := &moves[i]
		m.message = extent{starts[m.peer], counts[m.peer]}
	}
	all.several = make([]comm.Peer, len(all.peers))
	return all
}

func cellsOf(n [3]int) int { return n[0] * n[1] * n[2] }
