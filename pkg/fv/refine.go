package fv

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
)

// An axis gives the stencils that refine along one direction.
type axis struct {
	ratio int
	cells int  // of the coarse domain between its walls, or 0 if that is periodic
	faces bool // the fine values are on the low faces of their cells
}

// tap returns the weights for fine index i, of the coarse cells from first on.
func (a axis) tap(i int) (first int, weights []float64) {
	parent, n := a.parent(i), cellTaps
	if a.faces {
		n = faceTaps
	}
	first = parent - n/2
	if a.cells > 0 {
		first = min(max(first, 0), a.cells-n)
	}
	if a.faces {
		return first, faceWeights[parent-first]
	}
	return first, childWeights[a.ratio][i-first*a.ratio]
}

// parent holds for the ratios 2 and 4.
func (a axis) parent(i int) int { return i >> (a.ratio / 2) }

// centred returns the part of the fine indices from lo to hi that whole parents with centred stencils make up.
func (a axis) centred(lo, hi int) (from, to int) {
	from, to = a.parent(lo+a.ratio-1), a.parent(hi)
	if a.cells > 0 {
		from, to = max(from, cellTaps/2), min(to, a.cells-cellTaps/2)
	}
	if a.faces || from >= to {
		return hi, hi
	}
	return from * a.ratio, to * a.ratio
}

// A refinement fills a box that is fine along d, from cells that are still coarse along d.
type refinement struct {
	axis
	d        int
	box      boxlayout.Box
	to, from field.View
}

// A slab is the part of a refinement that one call of a kernel fills.
type slab struct {
	to, from kernel.Span
	taps     kernel.Taps // without weights, the cells of from are split along d
	d, ratio int
}

// longRow is the length from which rows across the direction are filled a layer at a time, with the taps added from left to right.
const longRow = 8

// slabs divides the box.
func (f *refinement) slabs() (slabs []slab) {
	lo, hi := f.box.Lo[f.d], f.box.Hi[f.d]
	from, to := f.centred(lo, hi)
	switch {
	case to-from >= 2*f.ratio && !f.alongLongRows():
		parents := f.box.Along(f.d, f.parent(from), f.parent(to))
		slabs = append(slabs, slab{to: f.to.Span(f.box.Along(f.d, from, to)), from: f.from.Span(parents), d: f.d, ratio: f.ratio})
	case to-from >= 2*f.ratio:
		for child := range f.ratio {
			slabs = append(slabs, f.layers(from+child, (to-from)/f.ratio))
		}
	default:
		from, to = hi, hi
	}
	for i := lo; i < hi; i++ {
		if i < from || i >= to {
			slabs = append(slabs, f.layers(i, 1))
		}
	}
	return slabs
}

func (f *refinement) alongLongRows() bool { return f.d > 0 && f.box.Size()[0] >= longRow }

// layers returns n of them: the cells with the fine index i, and the like children of the next parents.
func (f *refinement) layers(i, n int) slab {
	first, weights := f.tap(i)
	s := slab{
		to: f.to.Span(f.box.Along(f.d, i, i+n)), from: f.from.Span(f.box.Along(f.d, first, first+n)),
		taps: kernel.Taps{Weights: weights, Next: f.from.Stride[f.d], InPairs: !f.alongLongRows()},
	}
	switch f.d {
	case 1:
		s.to.Row *= f.ratio
	case 2:
		s.to.Plane *= f.ratio
	}
	return s
}

// fill sets the slab in dst, or adds to it.
func (s *slab) fill(dst, src []float64, add bool) {
	switch {
	case s.taps.Weights != nil:
		kernel.Interpolate(dst, &s.to, src, &s.from, &s.taps, add)
	case s.ratio == 2:
		kernel.Split(dst, &s.to, src, &s.from, s.d, add)
	default:
		to, from := [3]int{1, s.to.Row, s.to.Plane}, [3]int{1, s.from.Row, s.from.Plane}
		inner, outer := [3]int{1, 0, 0}[s.d], [3]int{2, 2, 1}[s.d]
		for k := range s.from.N[outer] {
			for j := range s.from.N[inner] {
				fine, coarse := s.to.At+j*to[inner]+k*to[outer], s.from.At+j*from[inner]+k*from[outer]
				splitInFour(dst[fine:], to[s.d], src[coarse-2*from[s.d]:], from[s.d], s.from.N[s.d], add)
			}
		}
	}
}

// splitInFour gives n parents their children, whose departures from their halves are opposite. src starts two cells before the first.
func splitInFour(dst []float64, step int, src []float64, next, n int, add bool) {
	a, b, c, d := src[0], src[next], src[2*next], src[3*next]
	for to, at := 0, 4*next; n > 0; to, at, n = to+4*step, at+next, n-1 {
		e := src[at]
		half := (11.0/64)*(d-b) - (3.0/128)*(e-a)
		odd := (43.0/512)*(d-b) - (11.0/1024)*(e-a)
		even := (23.0/512)*((b-c)+(d-c)) - (7.0/2048)*((a-c)+(e-c))
		x0, x1, x2, x3 := c-half+(even-odd), c-half-(even-odd), c+half-(even+odd), c+half+(even+odd)
		if add {
			x0, x1, x2, x3 = x0+dst[to], x1+dst[to+step], x2+dst[to+2*step], x3+dst[to+3*step]
		}
		dst[to], dst[to+step], dst[to+2*step], dst[to+3*step] = x0, x1, x2, x3
		a, b, c, d = b, c, d, e
	}
}
