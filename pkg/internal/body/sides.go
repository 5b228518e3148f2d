package body

import (
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// A blockedFace lies on the domain's side, so close to a body that the usual closure would read a solid cell.
type blockedFace struct {
	strip    *fv.Strip
	face     int // in the strip
	rim      int // if the second cell is solid already, the rim of the first; else −1
	crossing int // the same for its crossing
}

// closureDepth is the most cells that a closure reads.
const closureDepth = 5

func (l *level) findBlockedFaces() {
	g := l.geometry
	for i := range l.Strips {
		s := &l.Strips[i]
		if g.allFluid(s.Cells.Grow(l.Dim, closureDepth)) {
			continue
		}
		f, inward := 0, 2*s.Direction+1-s.End
		for cell := range s.Cells.All {
			depth := 0
			for depth < closureDepth && g.kind(beyond(cell, inward, depth)) != solidCell {
				depth++
			}
			switch {
			case depth == 0:
				l.dry = append(l.dry, s.First+f)
			case depth == closureDepth || s.Side == fv.Interface || !l.holds(cell):
			case depth == 1:
				k := l.rim(cell).crossing(inward)
				l.blocked = append(l.blocked, blockedFace{s, f, l.rimNumber[cell], k})
			default:
				l.blocked = append(l.blocked, blockedFace{s, f, -1, -1})
			}
			f++
		}
	}
}

// mend gives the blocked faces of x, a field of level n, mirror images for their ghosts: along d, or all for [fv.NoDirection].
func (l *level) mend(n int, x field.Field, c *Conditions, d int) {
	for _, b := range l.blocked {
		s := b.strip
		if d != fv.NoDirection && d != s.Direction {
			continue
		}
		at, datum := s.At[b.face], 0.0
		x0, x1 := x[at], x[at+s.Inward]
		if b.rim >= 0 {
			x1 = l.nearGhost(n, &l.rims[b.rim], b.crossing, c, x0, x0)
		}
		closure := c.Closures[s.Side]
		switch {
		case closure == fv.Extrapolated:
			datum = extrapolate(x0, x1, b.rim < 0)
		case c.Data != nil && (closure == fv.Dirichlet || closure == fv.Neumann):
			datum = c.Data[n][s.First+b.face]
		}
		if h := l.Width[s.Direction]; closure == fv.Neumann || closure == fv.Even {
			x[at-s.Inward], x[at-2*s.Inward] = x0+h*datum, x1+3*h*datum
		} else {
			x[at-s.Inward], x[at-2*s.Inward] = 2*datum-x0, 2*datum-x1
		}
	}
}

// MaskBlocked sets to zero the values on those faces of the sides whose closures are of low order, or whose cells are solid.
func (m *Mesh) MaskBlocked(r fv.Range, faces fv.FaceData) {
	for l := r.Lo; l <= r.Hi && m != nil; l++ {
		m.MaskFaces(l, faces[l])
		for _, b := range m.levels[l].blocked {
			faces[l][b.strip.First+b.face] = 0
		}
	}
}

// Fill is [fv.Range.Fill], with bodies beside the domain's sides.
func (m *Mesh) Fill(r fv.Range, x fv.Data, c *Conditions) {
	r.Fill(x, &c.Conditions)
	for l := r.Lo; l <= r.Hi && m != nil; l++ {
		m.levels[l].mend(l, x[l], c, fv.NoDirection)
	}
}
