package body

import (
	"math"

	"github.com/amrns/amrns/pkg/boxlayout"
)

// In 2D the third component of a vector is zero, or is that of a cross product.
type vector [3]float64

func toVector(i boxlayout.Index) vector { return vector{float64(i[0]), float64(i[1]), float64(i[2])} }

func (a vector) plus(b vector) vector    { return vector{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }
func (a vector) minus(b vector) vector   { return vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }
func (a vector) scaled(f float64) vector { return vector{f * a[0], f * a[1], f * a[2]} }
func (a vector) times(b vector) vector   { return vector{a[0] * b[0], a[1] * b[1], a[2] * b[2]} }
func (a vector) over(b vector) vector    { return vector{a[0] / b[0], a[1] / b[1], a[2] / b[2]} }
func (a vector) dot(b vector) float64    { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
func (a vector) length() float64         { return math.Sqrt(a.dot(a)) }
func (a vector) unit() vector            { return a.scaled(1 / a.length()) }

func (a vector) cross(b vector) vector {
	return vector{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// A side of a cell is 2·direction + end.
func signOf(side int) float64 { return float64(2*(side%2) - 1) }

// beyond returns the cell n steps towards a side.
func beyond(cell boxlayout.Index, side, n int) boxlayout.Index {
	cell[side/2] += (2*(side%2) - 1) * n
	return cell
}

func outward(side int) vector { return toVector(beyond(boxlayout.Index{}, side, 1)) }
