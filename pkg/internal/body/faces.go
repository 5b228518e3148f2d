package body

import (
	"github.com/amrns/amrns/pkg/boxlayout"
)

// upwindDepth is how many cells beyond the rim take their convection from the face table, and so may be upwinded.
const upwindDepth = 3

// A faceTable holds the faces around the rim, for convection.
type faceTable struct {
	around   []aroundCell // the fluid cells within upwindDepth of the rim
	cells    []tableCell  // those of them that this rank owns
	stencils [3][][4]int32
	fluxes   [3][]fluxFace

	// Work space: by field, direction and stencil; and by direction and flux face.
	means, thirds [][3][]float64
	carrier, flux [3][]float64
	squares       []float64
}

type aroundCell struct {
	point int32    // or −1 off the rim
	next  [6]int32 // by side, or −1
}

type tableCell struct {
	at    int
	faces [6]int32 // by side, among the flux faces
}

// A fluxFace is a face of a cell of the table.
type fluxFace struct {
	stencil int32
	open    bool     // all four cells of its stencil are fluid
	beside  [2]int32 // among the cells around the rim; −1 for one beyond them
	across  [2]struct {
		stencils [3]int32
		weights  [3]float64 // of the difference
	}
}

// A faceKey names the low face of a cell.
type faceKey struct {
	cell boxlayout.Index
	d    int
}

type facePlanner struct {
	*level
	numbers          map[boxlayout.Index]int32 // of the cells around the rim
	stencils, fluxes map[faceKey]int32
}

// planFaces takes the rim within upwindDepth + 2 of this rank's patches.
func (l *level) planFaces(rim []boxlayout.Index) {
	p := facePlanner{l, map[boxlayout.Index]int32{}, map[faceKey]int32{}, map[faceKey]int32{}}
	for _, cell := range p.flood(rim) {
		if at := l.band.position(cell); at >= 0 {
			c := tableCell{at: at}
			for side := range 2 * l.Dim {
				c.faces[side] = p.fluxFace(p.key(beyond(cell, side, side%2), side/2))
			}
			l.faces.cells = append(l.faces.cells, c)
		}
	}
	for i := range l.own {
		for k, side := range l.rims[i].sides {
			l.crossings[l.rims[i].first+k].face = p.fluxes[p.key(beyond(l.rims[i].cell, side, side%2), side/2)]
		}
	}
	l.planPadding(rim)
	for d, faces := range l.faces.fluxes {
		l.faces.carrier[d], l.faces.flux[d] = make([]float64, len(faces)), make([]float64, len(faces))
	}
}

// flood numbers the cells around the rim. Beside the domain's sides it goes a step further, past the blocked faces.
func (p *facePlanner) flood(rim []boxlayout.Index) (cells []boxlayout.Index) {
	g, t := p.geometry, &p.faces
	add := func(cell boxlayout.Index, point int32) {
		p.numbers[cell], cells, t.around = int32(len(cells)), append(cells, cell), append(t.around, aroundCell{point: point})
	}
	for _, cell := range rim {
		add(cell, p.point(cell))
	}
	for depth, from := 1, 0; depth <= upwindDepth+1; depth++ {
		front := cells[from:]
		from = len(cells)
		for _, cell := range front {
			for side := range 2 * p.Dim {
				next, _ := g.wrap(beyond(cell, side, 1))
				if _, known := p.numbers[next]; !known && g.kind(next) == fluidCell && (depth <= upwindDepth || g.besideWall(next)) {
					add(next, -1)
				}
			}
		}
	}
	for i, cell := range cells {
		for side := range 2 * p.Dim {
			t.around[i].next[side] = p.number(beyond(cell, side, 1))
		}
	}
	return cells
}

func (g *Geometry) besideWall(cell boxlayout.Index) bool {
	for d, n := range g.Cells[:g.Dim] {
		if !g.Periodic[d] && (cell[d] == 0 || cell[d] == n-1) {
			return true
		}
	}
	return false
}

func (p *facePlanner) number(cell boxlayout.Index) int32 {
	cell, _ = p.geometry.wrap(cell)
	if n, ok := p.numbers[cell]; ok {
		return n
	}
	return -1
}

func (p *facePlanner) key(cell boxlayout.Index, d int) faceKey {
	cell, _ = p.geometry.wrap(cell)
	return faceKey{cell, d}
}

func (k faceKey) cells() [2]boxlayout.Index {
	return [2]boxlayout.Index{beyond(k.cell, 2*k.d, 1), k.cell}
}

// ghost stands for a ghost of a crossing, until the length of the band is known.
func (p *facePlanner) ghost(cell boxlayout.Index, side, depth int) int32 {
	return int32(-1 - (2*p.rim(cell).crossing(side) + depth))
}

func (t *faceTable) placeGhosts(band int) {
	for _, stencils := range t.stencils {
		for i := range stencils {
			for j, at := range stencils[i] {
				if at < 0 {
					stencils[i][j] = int32(band) - 1 - at
				}
			}
		}
	}
}

func (p *facePlanner) stencil(k faceKey) int32 {
	if n, ok := p.stencils[k]; ok {
		return n
	}
	var s [4]int32
	cells := k.cells()
	for end, cell := range cells {
		side, inner, outer := 2*k.d+end, &s[1+end], &s[3*end]
		switch kind := p.geometry.kind(cell); {
		case kind == solidCell:
			*inner, *outer = p.ghost(cells[1-end], side, 0), p.ghost(cells[1-end], side, 1)
		case kind == fluidCell && p.geometry.kind(beyond(cell, side, 1)) == solidCell:
			*inner, *outer = p.inBand(cell), p.ghost(cell, side, 0)
		default:
			*inner, *outer = p.inBand(cell), p.inBand(beyond(cell, side, 1))
		}
	}
	n := int32(len(p.faces.stencils[k.d]))
	p.stencils[k], p.faces.stencils[k.d] = n, append(p.faces.stencils[k.d], s)
	return n
}

// neighbour returns the next face towards a side, if the fluid leads there.
func (p *facePlanner) neighbour(k faceKey, side int) (faceKey, bool) {
	for _, cell := range k.cells() {
		if p.geometry.kind(cell) == fluidCell && p.geometry.kind(beyond(cell, side, 1)) == fluidCell {
			return p.key(beyond(k.cell, side, 1), k.d), true
		}
	}
	return k, false
}

func (p *facePlanner) fluxFace(k faceKey) int32 {
	if n, ok := p.fluxes[k]; ok {
		return n
	}
	f, cells := fluxFace{stencil: p.stencil(k)}, k.cells()
	f.open = true
	for end, cell := range cells {
		f.open = f.open && p.geometry.kind(cell) == fluidCell && p.geometry.kind(beyond(cell, 2*k.d+end, 1)) == fluidCell
		if p.geometry.kind(cell) != fluidCell {
			cell = cells[1-end]
		}
		f.beside[end] = p.number(cell)
	}
	for i := range p.Dim - 1 {
		along := (k.d + 1 + i) % p.Dim
		low, hasLow := p.neighbour(k, 2*along)
		high, hasHigh := p.neighbour(k, 2*along+1)
		faces, weights := [3]faceKey{low, high, k}, [3]float64{-0.5, 0.5}
		if side, next := 2*along, low; hasLow != hasHigh {
			if hasHigh {
				side, next = side+1, high
			}
			second, hasSecond := p.neighbour(next, side)
			if faces, weights = [3]faceKey{k, next, second}, [3]float64{-1, 1}; hasSecond {
				weights = [3]float64{-1.5, 2, -0.5}
			}
			weights = vector(weights).scaled(signOf(side))
		}
		f.across[i].stencils, f.across[i].weights = [3]int32{p.stencil(faces[0]), p.stencil(faces[1]), p.stencil(faces[2])}, weights
	}
	n := int32(len(p.faces.fluxes[k.d]))
	p.fluxes[k], p.faces.fluxes[k.d] = n, append(p.faces.fluxes[k.d], f)
	return n
}
