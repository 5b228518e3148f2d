package body

import (
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// This file has what a level needs to be stepped without the finer ones.

// AveragePadded gives the covered cells of level l−1 the means of their children. A fluid cell may have solid ones,
// into which x is continued for that.
func (m *Mesh) AveragePadded(l int, coarse field.Field, x fv.Data, c *Conditions) {
	m.Pad(m.Only(l), x, c)
	m.Average(l, coarse, x[l])
	clearRuns(x[l], m.levels[l].solid)
	clearRuns(coarse, m.levels[l-1].solid)
}

// CopyNear copies those cells of level l whose stencils hold a solid one.
func (m *Mesh) CopyNear(l int, dst, x field.Field) {
	for _, near := range m.levels[l].near {
		copy(dst[near[0]:near[1]], x[near[0]:])
	}
}

// AddMeans adds to dst the mean of x over that of a weight, in each connected piece of fluid in which the conditions leave a constant open.
func (m *Mesh) AddMeans(r fv.Range, dst, x, weight fv.Data, c *Conditions) {
	s := m.system(r)
	floating := s.floating(m.pinned(c))
	if floating == nil {
		return
	}
	shifts, weights := s.means(x), s.means(weight)
	for piece, weight := range weights {
		shifts[piece], floating[piece] = shifts[piece]/weight, floating[piece] && weight != 0
	}
	s.addByPiece(dst, shifts, floating)
}
