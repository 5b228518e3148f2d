package shape

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/amrns/amrns/pkg/physics"
)

// A Placement scales a shape, turns it about x, y and z in that order, and moves it.
type Placement struct {
	Scale     float64    // positive
	Rotate    [3]float64 // degrees, anticlockwise when seen from the tip of the axis
	Translate [3]float64
}

// AsGiven leaves a shape where it is.
var AsGiven = Placement{Scale: 1}

// axes returns the directions into which x, y and z are turned.
func (p Placement) axes() (turned [3]r3.Vec) {
	for a := range turned {
		var v [3]float64
		v[a] = 1
		for about, degrees := range p.Rotate {
			sin, cos := math.Sincos(math.Mod(degrees, 360) * math.Pi / 180)
			if math.Mod(degrees, 90) == 0 { // so that a face on a grid line stays on one
				sin, cos = math.Round(sin), math.Round(cos)
			}
			i, j := (about+1)%3, (about+2)%3
			v[i], v[j] = cos*v[i]-sin*v[j], sin*v[i]+cos*v[j]
		}
		turned[a] = vector(v)
	}
	return turned
}

// move places the points.
func (p Placement) move(points []r3.Vec) error {
	axes := p.axes()
	for i, q := range points {
		turned := r3.Add(r3.Scale(q.X, axes[0]), r3.Add(r3.Scale(q.Y, axes[1]), r3.Scale(q.Z, axes[2])))
		if points[i] = r3.Add(r3.Scale(p.Scale, turned), vector(p.Translate)); !inRange(points[i]) {
			return errOutOfRange
		}
	}
	return nil
}

// Place returns s f(Rᵀ(x − translate)/s), for the scale s and the rotation R. So a distance stays one.
func (p Placement) Place(f physics.Function) physics.Function {
	if p == AsGiven {
		return f
	}
	return &placed{f, p, p.axes()}
}

type placed struct {
	physics.Function
	Placement
	turned [3]r3.Vec
}

func (p *placed) Eval(dst, x, y, z []float64, t float64) {
	n := len(dst)
	own := make([]float64, 3*n) // the coordinates in the shape's frame
	for i := range dst {
		offset := r3.Sub(r3.Vec{X: x[i], Y: y[i], Z: z[i]}, vector(p.Translate))
		for a, axis := range p.turned {
			own[a*n+i] = r3.Dot(axis, offset) / p.Scale
		}
	}
	p.Function.Eval(dst, own[:n], own[n:2*n], own[2*n:], t)
	for i := range dst {
		dst[i] *= p.Scale
	}
}
