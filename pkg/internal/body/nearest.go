package body

import "math"

// A foot is the point of a surface that is nearest to some other point. Lengths are in cells.
type foot struct {
	offset vector // from that other point
	normal vector // out of the fluid
}

// project finds the foot of x by Newton's method. It stays just outside the surface, since the shape of a plate has a kink on it.
func (g *Geometry) project(s *shape, x vector) (f foot, found bool) {
	const standOff, difference, farthest, iterations = 3e-4, 1e-4, 4, 40
	var outside bool
	for i := range iterations {
		value, slope := g.slope(s, x.plus(f.offset.times(g.width)), difference)
		if i == 0 {
			outside = value > 0
		}
		steepness := slope.length()
		if !(steepness > 1e-3*math.Abs(value)) { // midway between two surfaces, or far from any
			if i > 0 {
				return f, false
			}
			f.offset = vector{0.013, 0.007, 0.005 * float64(g.Dim-2)}
			continue
		}
		distance := value / steepness
		f.normal = slope.scaled(-1 / steepness)
		if math.Abs(distance-standOff) < standOff/2 {
			if f.offset = f.offset.plus(f.normal.scaled(distance)); outside && f.offset.dot(f.normal) < -standOff {
				f.normal = f.normal.scaled(-1) // it has ended on the far side of a plate
			}
			return f, true
		}
		if f.offset = f.offset.plus(f.normal.scaled(max(-1, min(distance-standOff, 1)))); f.offset.length() > farthest {
			break
		}
	}
	return f, false
}

// slope returns the value of a shape, and its change over a cell along each direction.
func (g *Geometry) slope(s *shape, x vector, step float64) (value float64, slope vector) {
	n := 1 + 2*g.Dim
	p := &g.probe
	for d := range p.points {
		for i := range n {
			p.points[d][i] = x[d]
		}
	}
	for d := range g.Dim {
		p.points[d][1+2*d] -= step * g.width[d]
		p.points[d][2+2*d] += step * g.width[d]
	}
	s.eval(p.values[:n], [3][]float64{p.points[0][:n], p.points[1][:n], p.points[2][:n]})
	for d := range g.Dim {
		slope[d] = (p.values[2+2*d] - p.values[1+2*d]) / (p.points[d][2+2*d] - p.points[d][1+2*d]) * g.width[d]
	}
	return p.values[0], slope
}

// thin reports that there is fluid again just behind the foot of x.
func (g *Geometry) thin(s *shape, x vector, f foot) bool {
	return s.at(x.plus(f.offset.plus(f.normal.scaled(0.01)).times(g.width))) > 0
}
