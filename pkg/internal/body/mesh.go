package body

import (
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/fv"
)

// Mesh is a mesh with bodies in it. No interface may come within [Margin] of a surface.
// It sets a level up when that is first used, so all methods are collective.
type Mesh struct {
	*fv.Mesh
	set    *Set
	alone  bool
	levels []*level

	fluid, open map[[2]int][]boxlayout.Box // by level and patch
	solver      solver
}

// Margin returns how many cells of a level must surround the cells that [Set.Surface] finds. That holds the stencils of
// the fits, and keeps those of the interface in the fluid.
func Margin(ratio int) int { return max(7, fv.Nesting*ratio+1) }

// NewMesh shares what has not changed with old, which may be nil. alone says that a level may be used without the finer ones.
func NewMesh(s *Set, mesh *fv.Mesh, alone bool, old *Mesh) *Mesh {
	if s == nil {
		return nil
	}
	m := &Mesh{Mesh: mesh, set: s, alone: alone, levels: make([]*level, len(mesh.Levels))}
	m.fluid, m.open = map[[2]int][]boxlayout.Box{}, map[[2]int][]boxlayout.Box{}
	if old == nil {
		return m
	}
	for l, kept := range old.levels[:min(len(old.levels), len(m.levels))] {
		if kept != nil && kept.Level == mesh.Levels[l] && kept.finer == m.finer(l) {
			m.levels[l] = kept
		}
	}
	for _, x := range old.solver.fields {
		m.solver.fields = append(m.solver.fields, mesh.Reuse(x))
	}
	return m
}

func (m *Mesh) finer(l int) *boxlayout.Layout {
	if m.alone || l+1 == len(m.Levels) {
		return nil
	}
	return m.Levels[l+1].Layout
}

func (m *Mesh) level(l int) *level {
	if m.levels[l] == nil {
		m.levels[l] = newLevel(m.Levels[l], m.set.level(l), m.finer(l), m.Ratio)
	}
	return m.levels[l]
}

// Prepare sets all levels up.
func (m *Mesh) Prepare() {
	for l := 0; m != nil && l < len(m.levels); l++ {
		m.level(l)
	}
}

// Data holds the datum of a condition on the surfaces, by level: the value, or the derivative out of the fluid.
type Data struct {
	points [][]float64 // by anchor
	slopes [][]float64 // by crossing. If not nil, the derivative along it where there is no polynomial.
}

// NewData returns zeros.
func (m *Mesh) NewData() *Data {
	if m == nil {
		return nil
	}
	d := &Data{}
	for l := range m.levels {
		d.points = append(d.points, make([]float64, len(m.level(l).anchors)))
	}
	return d
}

// On returns the data on level l. The ranks' parts overlap.
func (d *Data) On(l int) []float64 { return d.points[l] }

// Sample sets dst on level l to the functions, by body, at time t. A nil one stands for zero.
func (m *Mesh) Sample(dst *Data, l int, functions []Function, t float64) {
	anchors := m.level(l).anchors
	clear(dst.points[l])
	for b, f := range functions {
		if f == nil {
			continue
		}
		var points [3][]float64
		var numbers []int
		for i, a := range anchors {
			if a.body == b {
				points, numbers = [3][]float64{append(points[0], a.position[0]), append(points[1], a.position[1]), append(points[2], a.position[2])}, append(numbers, i)
			}
		}
		values := make([]float64, len(numbers))
		if len(values) > 0 {
			f.Eval(values, points[0], points[1], points[2], t)
		}
		for j, i := range numbers {
			dst.points[l][i] = values[j]
		}
	}
}

// EachDatum visits this rank's data, with the bodies that they lie on.
func (m *Mesh) EachDatum(d *Data, visit func(body int, value float64)) {
	for l := range m.levels {
		level := m.level(l)
		for i, a := range level.anchors[:level.own] {
			visit(a.body, d.points[l][i])
		}
	}
}

// shareData fills in the data of other ranks' anchors.
func (l *level) shareData(points []float64) { l.points.plan.Copy(points[l.own:], points) }
