package shape

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A facet is a triangle. A side of a polygon is one whose last two corners are the same.
type facet struct{ a, b, c r3.Vec }

func (f *facet) centre() r3.Vec { return r3.Scale(1.0/3, r3.Add(f.a, r3.Add(f.b, f.c))) }

// area returns the normal times the area.
func (f *facet) area() r3.Vec { return r3.Scale(0.5, r3.Cross(r3.Sub(f.b, f.a), r3.Sub(f.c, f.a))) }

// distance2 returns the square of the distance from p, or limit if that is less.
func (f *facet) distance2(p r3.Vec, limit float64) float64 {
	ab, bc, ca := r3.Sub(f.b, f.a), r3.Sub(f.c, f.b), r3.Sub(f.a, f.c)
	ap, bp, cp := r3.Sub(p, f.a), r3.Sub(p, f.b), r3.Sub(p, f.c)
	n := r3.Cross(ab, bc)
	const leastSine = 1e-10 // below it, the normal is mostly round-off
	if n2 := r3.Norm2(n); n2 > leastSine*leastSine*r3.Norm2(ab)*r3.Norm2(bc) {
		height := r3.Dot(n, ap)
		if height*height >= limit*n2 {
			return limit
		}
		if r3.Dot(n, r3.Cross(ab, ap)) >= 0 && r3.Dot(n, r3.Cross(bc, bp)) >= 0 && r3.Dot(n, r3.Cross(ca, cp)) >= 0 {
			return height * height / n2
		}
	}
	return min(limit, segmentDistance2(ab, ap), segmentDistance2(bc, bp), segmentDistance2(ca, cp))
}

// segmentDistance2 returns the square of the distance from p to the segment that runs from the origin to end.
func segmentDistance2(end, p r3.Vec) float64 {
	along, length2 := r3.Dot(end, p), r3.Norm2(end)
	switch {
	case along <= 0:
		return r3.Norm2(p)
	case along >= length2:
		return r3.Norm2(r3.Sub(p, end))
	}
	return r3.Norm2(r3.Sub(p, r3.Scale(along/length2, end)))
}

// solidAngle is positive from behind. With the corners counted from p,
//
//	tan(Ω/2) = a·(b×c) / (|a||b||c| + (a·b)|c| + (b·c)|a| + (c·a)|b|).
func (f *facet) solidAngle(p r3.Vec) float64 {
	a, b, c := r3.Sub(f.a, p), r3.Sub(f.b, p), r3.Sub(f.c, p)
	la, lb, lc := length(a), length(b), length(c)
	return 2 * math.Atan2(r3.Dot(a, r3.Cross(b, c)), la*lb*lc+r3.Dot(a, b)*lc+r3.Dot(b, c)*la+r3.Dot(c, a)*lb)
}

// sideCrossing returns 1 if a polygon's side rises through the ray from p along +x, −1 if it falls through it, and else 0.
func (f *facet) sideCrossing(p r3.Vec) int { return rise(f.a.X-p.X, f.a.Y-p.Y, f.b.X-p.X, f.b.Y-p.Y) }

// crossing returns ±1 if the ray from p along +x passes through the triangle, by the side that it faces, and else 0.
// Two triangles judge their common edge alike, so no ray slips between them.
func (f *facet) crossing(p r3.Vec) int {
	a, b, c := r3.Sub(f.a, p), r3.Sub(f.b, p), r3.Sub(f.c, p)
	sense := rise(a.Y, a.Z, b.Y, b.Z) + rise(b.Y, b.Z, c.Y, c.Z) + rise(c.Y, c.Z, a.Y, a.Z)
	if sense != 0 && (min(a.X, b.X, c.X) > 0 || max(a.X, b.X, c.X) > 0 && float64(sense)*r3.Dot(f.area(), a) > 0) {
		return sense
	}
	return 0
}

// rise returns 1 if the segment from (u0, v0) to (u1, v1) rises through the positive u axis, −1 if it falls through it, and else 0.
func rise(u0, v0, u1, v1 float64) int {
	switch {
	case v0 <= 0 && 0 < v1 && u0*v1 > u1*v0:
		return 1
	case v1 <= 0 && 0 < v0 && u1*v0 > u0*v1:
		return -1
	}
	return 0
}

// length is r3.Norm without its slow guard against overflow, which maxCoordinate rules out.
func length(v r3.Vec) float64 { return math.Sqrt(r3.Norm2(v)) }

func components(v r3.Vec) [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

func vector(p [3]float64) r3.Vec { return r3.Vec{X: p[0], Y: p[1], Z: p[2]} }

// A box may be flat, unlike an r3.Box, which then counts as empty.
type box struct{ lo, hi r3.Vec }

func (b box) with(p r3.Vec) box {
	return box{r3.Vec{X: min(b.lo.X, p.X), Y: min(b.lo.Y, p.Y), Z: min(b.lo.Z, p.Z)}, r3.Vec{X: max(b.hi.X, p.X), Y: max(b.hi.Y, p.Y), Z: max(b.hi.Z, p.Z)}}
}

func (b box) centre() r3.Vec { return r3.Scale(0.5, r3.Add(b.lo, b.hi)) }

func (b *box) distance2(p r3.Vec) float64 {
	// x + |x| is twice the positive part of x, without a branch.
	beyond := func(below, above float64) float64 { return below + math.Abs(below) + (above + math.Abs(above)) }
	x, y, z := beyond(b.lo.X-p.X, p.X-b.hi.X), beyond(b.lo.Y-p.Y, p.Y-b.hi.Y), beyond(b.lo.Z-p.Z, p.Z-b.hi.Z)
	return (x*x + y*y + z*z) / 4
}

func boundsOf(facets []facet) box {
	b := box{facets[0].a, facets[0].a}
	for i := range facets {
		b = b.with(facets[i].a).with(facets[i].b).with(facets[i].c)
	}
	return b
}
