package body

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/pkg/boxlayout"
)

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
		d.points = append(d.points, make([]float64, len(m.levels[l].anchors)))
	}
	return d
}

// Copy sets d to x.
func (d *Data) Copy(x *Data) {
	d.points, d.slopes = cloneInto(d.points, x.points), cloneInto(d.slopes, x.slopes)
}

func cloneInto(dst, src [][]float64) [][]float64 {
	dst = slices.Grow(dst[:0], len(src))[:len(src)]
	for l := range src {
		dst[l] = append(dst[l][:0], src[l]...)
	}
	return dst
}

// Clear sets the data to zero.
func (d *Data) Clear() {
	for _, values := range slices.Concat(d.points, d.slopes) {
		clear(values)
	}
}

// Add adds a multiple of like data.
func (d *Data) Add(weight float64, x *Data) {
	for l := range x.points {
		floats.AddScaled(d.points[l], weight, x.points[l])
	}
	for l := range x.slopes {
		floats.AddScaled(d.slopes[l], weight, x.slopes[l])
	}
}

// Sample sets dst on level l to the functions, by body, at time t. A nil one stands for zero.
func (m *Mesh) Sample(dst *Data, l int, functions []Function, t float64) {
	for b, f := range functions {
		m.levels[l].byBody[b].sample(f, t, func(anchor int, value float64) { dst.points[l][anchor] = value })
	}
}

// Visit calls visit with the values of f at this rank's anchors on a body, and their cells.
func (m *Mesh) Visit(body int, f Function, t float64, visit func(cell boxlayout.Index, value float64)) {
	for _, level := range m.levels {
		level.byBody[body].sample(f, t, func(anchor int, value float64) {
			if anchor < level.own {
				visit(level.rims[anchor].cell, value)
			}
		})
	}
}

// A pointList holds numbered points, as a function takes them.
type pointList struct {
	numbers []int
	points  [3][]float64
	values  []float64
}

func (list *pointList) add(number int, x vector) {
	list.numbers, list.values = append(list.numbers, number), append(list.values, 0)
	for d := range x {
		list.points[d] = append(list.points[d], x[d])
	}
}

func (list *pointList) sample(f Function, t float64, visit func(number int, value float64)) {
	if f == nil || len(list.numbers) == 0 {
		return
	}
	f.Eval(list.values, list.points[0], list.points[1], list.points[2], t)
	for j, i := range list.numbers {
		visit(i, list.values[j])
	}
}

// EachDatum visits this rank's data, with the bodies that they lie on.
func (m *Mesh) EachDatum(d *Data, visit func(body int, value float64)) {
	for l := range m.levels {
		m.eachRim(l, func(r *rimUse) { visit(r.body, d.points[l][r.point]) })
	}
}

// shareData fills in the data of other ranks' anchors.
func (l *level) shareData(points []float64) { l.points.plan.Copy(points[l.own:], points) }
