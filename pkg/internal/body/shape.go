package body

import (
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
)

// Function is a field in space and time. See physics.Function.
type Function interface {
	Eval(dst, x, y, z []float64, t float64)
	Steady() bool
}

// Solid describes one body.
type Solid struct {
	Shape  Function // negative inside
	Invert bool
	// Fits take data from several bodies only if those are of one class.
	Class int
}

// A shape is a solid with its periodic images.
type shape struct {
	Solid
	shifts   []vector // of the images that matter; the first is zero
	pores    bool     // the fluid is the union of the images' fluid; else the solid is that of their solids
	steepest float64  // bounds the gradient; 0 if nothing is known

	moved [3][]float64
	image []float64
}

func newShape(s Solid, domain boxlayout.Domain, origin, width vector) *shape {
	sh := &shape{Solid: s, shifts: []vector{{}}}
	if bounded, ok := s.Shape.(interface{ Steepest() float64 }); ok {
		sh.steepest = bounded.Steepest()
	}
	sh.findImages(domain, origin, width)
	return sh
}

// findImages samples the neighbouring images. It drops those that repeat the shape itself, or keep clear of the domain.
func (s *shape) findImages(domain boxlayout.Domain, origin, width vector) {
	samples, copies := boxlayout.Cell(boxlayout.Index{}).Refine(domain.Dim, 24), boxlayout.Cell(boxlayout.Index{})
	var extent vector
	for d := range domain.Dim {
		if extent[d] = width[d] * float64(domain.Cells[d]); domain.Periodic[d] {
			copies = copies.Along(d, -1, 2)
		}
	}
	if copies.Cells() == 1 {
		return
	}
	var points [3][]float64
	for i := range samples.All {
		for d := range points {
			points[d] = append(points[d], origin[d]+(float64(i[d])+0.5)/float64(samples.Hi[d])*extent[d])
		}
	}
	own, inside := make([]float64, samples.Cells()), 0
	s.evalImage(own, points, vector{})
	var shifts []vector
	var values [][]float64
	for c := range copies.All {
		shift, image := vector{float64(c[0]) * extent[0], float64(c[1]) * extent[1], float64(c[2]) * extent[2]}, make([]float64, len(own))
		s.evalImage(image, points, shift)
		for _, v := range image {
			if v < 0 {
				inside++
			}
		}
		if !slices.EqualFunc(image, own, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(math.Abs(a)+math.Abs(b)) }) {
			shifts, values = append(shifts, shift), append(values, image)
		}
	}
	s.pores = 2*inside > copies.Cells()*len(own)
	for i, image := range values {
		if reaches(image, samples, domain.Dim) {
			s.shifts = append(s.shifts, shifts[i])
		}
	}
}

// reaches reports that a shape with these values in a box may have a zero in it, or close by.
func reaches(values []float64, cells boxlayout.Box, dim int) bool {
	w := newSamples(cells, values)
	for i := range cells.Grow(dim, -1).All {
		if w.near(dim, i, 6) {
			return true
		}
	}
	return false
}

func (s *shape) evalImage(dst []float64, points [3][]float64, shift vector) {
	for d, offset := range shift {
		if offset != 0 {
			s.moved[d] = s.moved[d][:0]
			for _, x := range points[d] {
				s.moved[d] = append(s.moved[d], x-offset)
			}
			points[d] = s.moved[d]
		}
	}
	s.Shape.Eval(dst, points[0], points[1], points[2], 0)
	for i := 0; s.Invert && i < len(dst); i++ {
		dst[i] = -dst[i]
	}
}

// prevails reports that one image's value takes the place of another's.
func (s *shape) prevails(value, over float64) bool {
	if s.pores {
		return value > over
	}
	return value < over
}

// eval sets dst to values that are negative in the solid.
func (s *shape) eval(dst []float64, points [3][]float64) {
	s.evalImage(dst, points, vector{})
	for _, shift := range s.shifts[1:] {
		s.image = slices.Grow(s.image[:0], len(dst))[:len(dst)]
		s.evalImage(s.image, points, shift)
		for i, v := range s.image {
			if s.prevails(v, dst[i]) {
				dst[i] = v
			}
		}
	}
}

func (s *shape) at(x vector) float64 {
	var value [1]float64
	s.eval(value[:], [3][]float64{x[:1], x[1:2], x[2:]})
	return value[0]
}

// home returns the point of the body itself of which x is an image.
func (s *shape) home(x vector) vector {
	best, shift := math.NaN(), vector{}
	for _, other := range s.shifts {
		var value [1]float64
		if s.evalImage(value[:], [3][]float64{x[:1], x[1:2], x[2:]}, other); math.IsNaN(best) || s.prevails(value[0], best) {
			best, shift = value[0], other
		}
	}
	return x.minus(shift)
}
