package fv

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
)

// The sides of a level are numbered 2·direction + end for the domain's, and Interface for the rest.
const (
	Interface = 6
	Sides     = 7
)

// Strip is a rectangle of faces on the boundary of a level.
type Strip struct {
	Patch     *field.Patch
	Direction int
	End       int           // 0 if the faces are at the low end of their cells, 1 at the high end
	Side      int           // 2·Direction + End, or Interface
	Cells     boxlayout.Box // the cells just inside
	At        []int         // their positions in a field, x fastest
	Inward    int           // the stride that leads away from the boundary
	First     int           // the number of the first face, counted over this rank's strips
}

// Sign returns the component of the outward normal along the strip's direction.
func (s *Strip) Sign() float64 { return float64(2*s.End - 1) }

// Of returns the strip's part of an array with one value for each boundary face.
func (s *Strip) Of(faces []float64) []float64 { return faces[s.First:][:len(s.At)] }

// setSpan is [field.View.Span] for the strip's cells, without the cost of copying them.
func (s *Strip) setSpan(cells *kernel.Span) {
	cells.At, cells.Row, cells.Plane = s.At[0], s.Patch.Stride[1], s.Patch.Stride[2]
	for d := range cells.N {
		cells.N[d] = s.Cells.Hi[d] - s.Cells.Lo[d]
	}
}

func newStrip(p *field.Patch, d, end int, cells boxlayout.Box) Strip {
	s := Strip{Patch: p, Direction: d, End: end, Side: Interface, Cells: cells, Inward: (1 - 2*end) * p.Stride[d]}
	s.At = make([]int, 0, cells.Cells())
	for i := range cells.All {
		s.At = append(s.At, p.At(i))
	}
	return s
}

// Strips returns this rank's part of the boundary of g, by patch and direction, and the number of its faces.
func Strips(g *field.Grid) (strips []Strip, faces int) {
	for i := range g.Patches {
		p := &g.Patches[i]
		for side := range 2 * g.Dim {
			d, end := side/2, side%2
			for _, outside := range g.Uncovered(p.Box.Beside(d, end, 1)) {
				s := newStrip(p, d, end, outside.Beside(d, 1-end, 1))
				if g.Clip(outside).Empty() {
					s.Side = side
				}
				s.First = faces
				faces += len(s.At)
				strips = append(strips, s)
			}
		}
	}
	return strips, faces
}

// Close fills the two layers of ghost cells of x beyond the strip, for a datum of zero.
func (s *Strip) Close(x field.Field, c Closure) { c.close(x, s, 0, len(s.At), nil, 0) }

// faceValue returns the average over the outer face of the cell at p, whose ghosts must be filled.
func (s *Strip) faceValue(x []float64, p int) float64 {
	in := s.Inward
	return (7*(x[p]+x[p-in]) - (x[p+in] + x[p-2*in])) * (1.0 / 12)
}

// faceSlope is like faceValue, for h times the outward derivative.
func (s *Strip) faceSlope(x []float64, p int) float64 {
	in := s.Inward
	return (15*(x[p-in]-x[p]) - (x[p-2*in] - x[p+in])) * (1.0 / 12)
}

// Values sets dst to scale times the face averages of x, whose ghosts must be filled.
func (s *Strip) Values(dst []float64, x field.Field, scale float64) {
	for i, p := range s.At {
		dst[i] = scale * s.faceValue(x, p)
	}
}

// Slopes is like Values, for the cell width times the outward derivative.
func (s *Strip) Slopes(dst []float64, x field.Field, scale float64) {
	for i, p := range s.At {
		dst[i] = scale * s.faceSlope(x, p)
	}
}

// subtractSlopes takes those from the strip's cells of dst.
func (s *Strip) subtractSlopes(dst, x field.Field, scale float64) {
	for _, p := range s.At {
		dst[p] -= scale * s.faceSlope(x, p)
	}
}

// Extrapolations is like Values with [Extrapolated] ghosts, but reads none.
func (s *Strip) Extrapolations(dst []float64, x field.Field, scale float64) {
	in := s.Inward
	scale /= 60
	for i, p := range s.At {
		dst[i] = scale * (137*(x[p]+x[p+2*in]) - 163*x[p+in] - 63*x[p+3*in] + 12*x[p+4*in])
	}
}

// Curvatures sets dst to the face averages of ∂²x/∂n², from five cells and the outward derivative.
func (s *Strip) Curvatures(dst []float64, x field.Field, derivative []float64, h float64) {
	in := s.Inward
	for i, p := range s.At {
		cells := -5467*x[p] + 9729*x[p+in] - 6089*x[p+2*in] + 2159*x[p+3*in] - 332*x[p+4*in]
		dst[i] = (cells + 2700*h*derivative[i]) / (1096 * h * h)
	}
}
