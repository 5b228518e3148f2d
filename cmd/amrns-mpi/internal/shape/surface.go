package shape

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Limits on what is read. Every rank holds the whole of a shape.
const (
	MaxFileSize   = 256 << 20
	maxFacets     = 1_000_000
	maxCoordinate = 1e30
)

// A Surface is a physics.Function: the distance from a polygon or from triangles, negative inside.
// It is safe for concurrent use.
type Surface struct {
	// Exact is the distance up to which the values are exact. Larger ones may be a tenth too small, and cost far less.
	Exact float64
	// Warnings tell how an open surface was understood.
	Warnings []string

	dim            int
	closure        closure
	solids, plates *tree
	bounds         box
}

func newSurface(dim int, by closure, solids, plates []facet) *Surface {
	return &Surface{Exact: math.Inf(1), dim: dim, closure: by, bounds: boundsOf(slices.Concat(solids, plates)), solids: newTree(solids), plates: newTree(plates)}
}

// Eval gives each point a value that does not depend on the others.
func (s *Surface) Eval(dst, x, y, z []float64, _ float64) {
	for i := range dst {
		p := r3.Vec{X: x[i], Y: y[i]}
		if s.dim == 3 {
			p.Z = z[i]
		}
		dst[i] = s.at(p)
	}
}

// Steady is true.
func (*Surface) Steady() bool { return true }

// Steepest is 1: no value exceeds the distance to the surface.
func (*Surface) Steepest() float64 { return 1 }

func (s *Surface) at(p r3.Vec) float64 {
	exact2 := s.Exact * s.Exact
	distance2 := s.solids.distance2(p, math.Inf(1), exact2)
	if s.solids.encloses(p, s.closure) {
		return -s.lowerBound(distance2)
	}
	return s.lowerBound(s.plates.distance2(p, distance2, exact2))
}

// lowerBound returns the least distance for which a search may have found this square.
func (s *Surface) lowerBound(found2 float64) float64 {
	found := math.Sqrt(found2)
	return max(min(found, s.Exact), farShare*found)
}

var errOutOfRange = fmt.Errorf("once placed, it has coordinates beyond %g; check scale and translate", maxCoordinate)

var errNoExtent = errors.New("it has no extent: its points coincide, or scale is too small beside translate")

// inRange is false for NaN too.
func inRange(p r3.Vec) bool { return max(math.Abs(p.X), math.Abs(p.Y), math.Abs(p.Z)) <= maxCoordinate }
