package body

import (
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// A paddedCell is a solid one of this rank's, with the nearest ghosts that stand in for it.
type paddedCell struct {
	at, depth int
	ghosts    []int
}

func (l *level) planPadding(rim []boxlayout.Index) {
	g, numbers := l.geometry, map[int]int{}
	for depth := range field.Ghosts {
		for _, cell := range rim {
			for _, side := range g.anchor(cell).sides {
				solid, _ := g.wrap(beyond(cell, side, 1+depth))
				at := l.band.position(solid)
				if at < 0 || g.kind(solid) != solidCell {
					continue
				}
				if _, ok := numbers[at]; !ok {
					numbers[at], l.padded = len(l.padded), append(l.padded, paddedCell{at: at, depth: depth})
				}
				if c := &l.padded[numbers[at]]; c.depth == depth {
					c.ghosts = append(c.ghosts, 2*l.rim(cell).crossing(side)+depth)
				}
			}
		}
	}
}

// Pad gives the solid cells of x the mean of the ghosts that stand in for them, or zero. What has no corrections of its own
// then reads the flow continued into the body, if that is thick enough to have one side.
func (m *Mesh) Pad(r fv.Range, x fv.Data, c *Conditions) {
	m.Mask(r, x)
	for l := r.Lo; l <= r.Hi && m != nil; l++ {
		level := m.levels[l]
		level.close(l, x[l], c, fv.NoDirection)
		for _, p := range level.padded {
			sum := 0.0
			for _, k := range p.ghosts {
				sum += level.ghosts()[k]
			}
			x[l][p.at] = sum / float64(len(p.ghosts))
		}
	}
}
