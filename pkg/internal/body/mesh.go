package body

import (
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/fv"
)

// Mesh is a mesh with bodies in it. No interface may come within [Margin] of a surface.
// Its operators are collective.
type Mesh struct {
	*fv.Mesh
	set    *Set
	alone  bool // if not, the operators are for the range of all levels: a surface that a finer level covers has no closure
	levels []*level

	fluid, open, all boxesByPatch
	smallRim         bool // the polynomials cost less than half of a sweep
	solver           solver
}

// Margin returns how many cells of a level must surround the cells that [Set.Surface] finds. That holds the stencils of
// the fits, and keeps those of the interface in the fluid. If the level below is to be stepped alone, it also leaves that level five cells
// in which to follow the finer one. With three, the error of that level would show in the forces.
func Margin(ratio int, alone bool) int {
	if alone {
		return (fv.Nesting+5)*ratio - 1
	}
	return max(7, fv.Nesting*ratio+1)
}

// NewMesh shares what has not changed with old, which may be nil. alone says that a level may be used without the finer ones.
func NewMesh(s *Set, mesh *fv.Mesh, alone bool, old *Mesh) *Mesh {
	if s == nil {
		return nil
	}
	m := &Mesh{Mesh: mesh, set: s, alone: alone, levels: make([]*level, len(mesh.Levels))}
	m.fluid, m.open, m.all = boxesByPatch{}, boxesByPatch{}, boxesByPatch{}
	if old == nil {
		old = &Mesh{}
	}
	copy(m.levels, old.levels)
	for l, kept := range m.levels {
		if kept == nil || kept.Level != mesh.Levels[l] || kept.finer != m.finer(l) || kept.whole != alone {
			m.levels[l] = newLevel(mesh.Levels[l], s.level(l), m.finer(l), m.Ratio, alone)
		}
	}
	var excess [1]int64
	for _, level := range m.levels {
		for _, r := range level.rims[:level.own] {
			excess[0] += int64(len(r.ghosts[valueFit]))
		}
		for _, p := range level.Patches {
			excess[0] -= int64(p.Box.Cells())
		}
	}
	mesh.Levels[0].Comm.SumInts(excess[:])
	m.smallRim = excess[0] < 0
	for _, x := range old.solver.fields {
		m.solver.fields = append(m.solver.fields, mesh.Reuse(x))
	}
	return m
}

func (m *Mesh) finer(l int) *boxlayout.Layout {
	if l+1 == len(m.Levels) {
		return nil
	}
	return m.Levels[l+1].Layout
}
