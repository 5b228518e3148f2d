package body

import (
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/gather"
	"github.com/amrns/amrns/pkg/internal/graphmg"
)

// A graphBuilder makes a graph of the valid fluid cells of a range. Its unit of length is the least width of the finest cells.
type graphBuilder struct {
	graphmg.Graph
	mesh     *Mesh
	r        fv.Range
	locators []locator
	numbers  [][]int32 // of the nodes, plus one, by level and position in a field
}

const levelShift = 59 // of a level in a key; see [locator.key]

func (m *Mesh) graph(r fv.Range) *graphmg.Graph {
	b := &graphBuilder{mesh: m, r: r, locators: make([]locator, r.Hi+1), numbers: make([][]int32, r.Hi+1)}
	b.Comm, b.Dim = r.Levels[0].Comm, r.Levels[0].Dim
	b.Find = func(key int64) int {
		l := key >> levelShift
		return int(b.numbers[l][b.locators[l].positionOfKey(key&(1<<levelShift-1))] - 1)
	}
	b.addNodes()
	b.Edges = make([]graphmg.Edge, 0, 2*b.Dim*len(b.Nodes)*33/32)
	next := 0
	b.eachCell(func(l int, p *field.Patch, cell boxlayout.Index) {
		at := p.At(cell)
		if b.numbers[l][at] == 0 {
			return
		}
		group := &b.Groups[b.Nodes[next].Group]
		for side := range 2 * b.Dim {
			h := group.Width[side/2]
			e := graphmg.Edge{To: b.numbers[l][at+(2*(side%2)-1)*p.Stride[side/2]] - 1, Side: int32(side), Area: b.Nodes[next].Volume / h}
			if e.Conductance = e.Area / h; e.To >= 0 {
				b.Edges = append(b.Edges, e)
			} else {
				b.addOuterEdges(l, cell, e)
			}
		}
		b.Nodes[next].Edges = int32(len(b.Edges))
		next++
	})
	return &b.Graph
}

func (b *graphBuilder) eachCell(visit func(l int, p *field.Patch, cell boxlayout.Index)) {
	for l := b.r.Lo; l <= b.r.Hi; l++ {
		for i := range b.r.Levels[l].Patches {
			for _, valid := range b.r.Valid(l, i) {
				for cell := range valid.All {
					visit(l, &b.r.Levels[l].Patches[i], cell)
				}
			}
		}
	}
}

func (b *graphBuilder) addNodes() {
	cells := 0
	for l := b.r.Lo; l <= b.r.Hi; l++ {
		level, length := b.r.Levels[l], 0
		b.locators[l].Grid = level.Grid
		for _, p := range level.Patches {
			width := vector(level.Width).scaled(1 / b.r.Levels[b.r.Hi].H)
			b.Groups = append(b.Groups, graphmg.Group{ID: l<<32 + p.ID, Cells: p.Box, Width: width, Array: l, View: p.View})
			length, cells = p.End, cells+p.Box.Cells()
		}
		b.numbers[l] = make([]int32, length)
	}
	b.Nodes = make([]graphmg.Node, 0, cells)
	group := 0
	b.eachCell(func(l int, p *field.Patch, cell boxlayout.Index) {
		if b.mesh.set.level(l).kind(cell) != fluidCell {
			return
		}
		for b.Groups[group].ID != l<<32+p.ID {
			group++
		}
		n := graphmg.Node{Volume: 1, Group: int32(group), At: int32(p.At(cell))}
		for d, h := range b.Groups[group].Width[:b.Dim] {
			n.Centre[d], n.Lo[d], n.Hi[d], n.Volume = (float64(cell[d])+0.5)*h, float32(-h/2), float32(h/2), n.Volume*h
		}
		b.Nodes = append(b.Nodes, n)
		b.numbers[l][n.At] = int32(len(b.Nodes))
	})
}

// addOuterEdges adds those through a side that does not lead to a valid fluid cell of the same patch. e is that to such a cell.
func (b *graphBuilder) addOuterEdges(l int, cell boxlayout.Index, e graphmg.Edge) {
	g, side, ratio := b.mesh.set.level(l), int(e.Side), b.r.Ratio
	next, inside := g.wrap(beyond(cell, side, 1))
	boundary := func(class int, nearness float64) {
		e.To, e.Conductance = graphmg.Boundary(int32(class)), e.Conductance*nearness
		b.Edges = append(b.Edges, e)
	}
	if !inside {
		boundary(side, 2)
		return
	}
	if children := boxlayout.Cell(next).Refine(b.Dim, ratio); l < b.r.Hi && b.has(l+1, children.Lo) {
		d := side / 2
		layer := children.Lo[d] + (1-side%2)*(ratio-1)
		children = children.Along(d, layer, layer+1)
		e.Area, e.Conductance = e.Area/float64(children.Cells()), e.Conductance/float64(children.Cells())*2/(1+1/float64(ratio))
		for child := range children.All {
			b.addEdge(l+1, child, e)
		}
		return
	}
	switch {
	case g.kind(next) == solidCell:
		a := g.anchor(cell)
		boundary(fv.Sides+a.body, max(a.nearness(side), 0.05))
	case b.has(l, next):
		b.addEdge(l, next, e)
	case l == b.r.Lo:
		boundary(fv.Interface, 2)
	default:
		e.Conductance *= 2 / float64(1+ratio)
		b.addEdge(l-1, boxlayout.Cell(next).Coarsen(b.Dim, ratio).Lo, e)
	}
}

func (b *graphBuilder) has(l int, cell boxlayout.Index) bool {
	_, found := b.locators[l].box(cell)
	return found
}

func (b *graphBuilder) addEdge(l int, to boxlayout.Index, e graphmg.Edge) {
	if b.mesh.set.level(l).kind(to) != fluidCell {
		return
	}
	grid := &b.locators[l]
	id, _ := grid.box(to)
	if key := int64(l)<<levelShift | grid.key(id, to); grid.Owner[id] == b.Comm.Rank() {
		e.To = int32(b.Find(key))
	} else {
		e.To = int32(len(b.Nodes)) + b.Remote.Number(gather.Want{Rank: grid.Owner[id], Key: key})
	}
	b.Edges = append(b.Edges, e)
}
