package body

import (
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

// Kind is a rule for the ghost cells of a crossing.
type Kind uint8

// The first two have the value for their datum, and differ only without a polynomial.
const (
	Pinned   Kind = iota // then the crossing itself has that value, so that nothing leaks
	Diffused             // then the surface has it, on a straight line
	Neumann
	// The last two have polynomials without data.
	Sloped // without one it is like Neumann, which keeps the gradient adjoint to the divergence
	Free   // without one it extrapolates a straight line
)

var fitOf = [...]fit{Pinned: valueFit, Diffused: valueFit, Neumann: slopeFit, Sloped: freeFit, Free: freeFit}

// Conditions are those of one field, on the domain's sides and on the bodies.
type Conditions struct {
	fv.Conditions
	Kind    Kind
	Fluxes  []bool // by body, or nil: the kind is Neumann instead
	Blend   *Blend
	Surface *Data // nil for zero
}

func (c *Conditions) kind(body int) Kind {
	if c.Fluxes != nil && c.Fluxes[body] {
		return Neumann
	}
	return c.Kind
}

func (c *Conditions) homogeneous() *Conditions {
	h := *c
	h.Data, h.Surface = nil, nil
	return &h
}

// A closure holds in one place what the ghosts of a crossing take from its rim, which lies scattered in memory.
type closure struct {
	rim, point, body, direction int32
	cells                       []int32
	weights                     [fits][]float64
}

// planClosures follows the last new rim.
func (l *level) planClosures() {
	for i := range l.rims {
		r := &l.rims[i]
		for k, side := range r.sides {
			cl := closure{rim: int32(i), point: r.point, body: int32(r.body), direction: int32(side / 2), cells: r.cells}
			for kind, weights := range r.ghosts {
				cl.weights[kind] = weights[k*len(weights)/len(r.sides):]
			}
			l.closures = append(l.closures, cl)
		}
	}
	for _, i := range l.inOrder {
		for k := range l.rims[i].sides {
			l.corrections = append(l.corrections, l.rims[i].first+k)
		}
	}
}

func (l *level) gather(x field.Field) { l.band.plan.Copy(l.values, x) }

func (l *level) ghosts() []float64 { return l.values[len(l.band.wants):] }

// close gathers x, a field of level n, and finds the ghosts of the crossings along d, or of all for [fv.NoDirection].
// The ghosts of x beyond the domain's sides must have been filled, and mended.
func (l *level) close(n int, x field.Field, c *Conditions, d int) {
	l.gather(x)
	ghosts, shares := l.ghosts(), c.Blend.shares[n]
	var data []float64
	if c.Surface != nil && slices.ContainsFunc(c.Surface.points[n], func(datum float64) bool { return datum != 0 }) {
		data = c.Surface.points[n]
	}
	for k := range l.closures {
		cl := &l.closures[k]
		if d != fv.NoDirection && d != int(cl.direction) {
			continue
		}
		var near, far float64
		kind, share := fitOf[c.kind(int(cl.body))], shares[cl.point]
		if share > 0 {
			near, far = kernel.WeighPairs(cl.weights[kind], cl.cells, l.values)
			if data != nil && kind != freeFit {
				a, b := kernel.WeighPairs(cl.weights[kind][2*len(cl.cells):], l.rims[cl.rim].data, data)
				near, far = near+a, far+b
			}
		}
		if share < 1 {
			a, b := l.fallback(n, &l.rims[cl.rim], k, c)
			near, far = share*near+(1-share)*a, share*far+(1-share)*b
		}
		ghosts[2*k], ghosts[2*k+1] = near, far
	}
}

// fallback returns the ghosts of crossing k without a polynomial. With mirror images the divergence is the adjoint of the gradient.
func (l *level) fallback(n int, r *rimUse, k int, c *Conditions) (near, far float64) {
	at := &l.crossings[k]
	x0, x1 := l.values[at.x0], l.values[at.x1]
	if at.opposite >= 0 {
		x1 = l.nearGhost(n, r, at.opposite, c, x0, x0)
	}
	switch near = l.nearGhost(n, r, k, c, x0, x1); c.kind(r.body) {
	case Diffused:
		return near, 2*near - x0
	case Neumann, Sloped:
		return near, x1 + 3*(near-x0)
	default:
		return near, near + x0 - x1
	}
}

// nearGhost is the first of them. It reads x₁ only if that is a fluid cell.
func (l *level) nearGhost(n int, r *rimUse, k int, c *Conditions, x0, x1 float64) float64 {
	at, datum := &l.crossings[k], 0.0
	if c.Surface != nil {
		datum = c.Surface.points[n][r.point]
	}
	switch d := at.side / 2; c.kind(r.body) {
	case Pinned:
		return 2*datum - x0
	case Diffused:
		return x0 + at.nearness*(datum-x0)
	case Neumann, Sloped:
		if c.Surface != nil && c.Surface.slopes != nil {
			return x0 + l.Width[d]*c.Surface.slopes[n][k]
		}
		return x0 + l.Width[d]*signOf(at.side)*r.unit[d]*datum
	default:
		return 2*extrapolate(x0, x1, at.wide) - x0
	}
}

// extrapolate returns the value on the outer face of x₀.
func extrapolate(x0, x1 float64, wide bool) float64 {
	if wide {
		return 1.5*x0 - 0.5*x1
	}
	return x0
}

// correct adds to dst what a stencil along the crossings gains from their ghosts. weights gives those of the cells one and
// two steps towards each side.
func (l *level) correct(dst field.Field, weights *[6][2]float64) {
	values, ghosts := l.values, l.ghosts()
	for _, k := range l.corrections {
		c := &l.crossings[k]
		w := &weights[c.side]
		if w[0] == 0 {
			continue
		}
		near := ghosts[2*k] - values[c.y1]
		if c.out0 >= 0 {
			dst[c.out0] += float64(w[0]*near) + float64(w[1]*(ghosts[2*k+1]-values[c.y2]))
		}
		if c.out1 >= 0 {
			dst[c.out1] += float64(w[1] * near)
		}
	}
}

// line returns x₁, x₀ and the two ghosts of crossing k.
func (l *level) line(k int) (x1, x0, near, far float64) {
	c, ghosts := &l.crossings[k], l.ghosts()
	if x1 = l.values[c.x1]; c.opposite >= 0 {
		x1 = ghosts[2*c.opposite]
	}
	return x1, l.values[c.x0], ghosts[2*k], ghosts[2*k+1]
}

func faceValue(a, b, c, d float64) float64 { return (7*(b+c) - (a + d)) / 12 }

// faceSlope returns the cell width times the derivative, from a towards d.
func faceSlope(a, b, c, d float64) float64 { return (15*(c-b) - (d - a)) / 12 }
