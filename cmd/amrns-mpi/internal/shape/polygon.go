package shape

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// ReadPolygon reads a point from each line: a polygon in either sense, or an airfoil in Selig's or Lednicer's order.
// The last point is joined to the first. What has no area is a plate.
func ReadPolygon(text string, place Placement) (*Surface, error) {
	points, err := readPoints(text)
	if err == nil {
		points, err = joinLednicer(points)
	}
	if err == nil {
		err = place.move(points)
	}
	if err != nil {
		return nil, err
	}
	var sides []facet
	for i, from := range points {
		if to := points[(i+1)%len(points)]; to != from {
			sides = append(sides, facet{from, to, to})
		}
	}
	if sides == nil {
		return nil, errNoExtent
	}
	return newSurface(2, polygon, sides, nil), nil
}

func isWhole(x float64) bool { return x == math.Trunc(x) }

// joinLednicer returns other lists as they are. Lednicer's starts with the numbers of points on the upper and the
// lower side, and gives each from the leading edge.
func joinLednicer(points []r3.Vec) ([]r3.Vec, error) {
	upper, lower, rest := points[0].X, points[0].Y, points[1:]
	if !isWhole(upper) || !isWhole(lower) || min(upper, lower) < 2 {
		return points, nil
	}
	const fewest = 10 // points of an airfoil
	aloof := len(rest) >= fewest && !slices.ContainsFunc(rest, func(p r3.Vec) bool { return 2*length(p) > min(upper, lower) })
	switch counted := upper+lower == float64(len(rest)); {
	case counted && (aloof || rest[0] == rest[int(upper)]):
		slices.Reverse(rest[:int(upper)])
		return rest, nil
	case aloof:
		return nil, fmt.Errorf("it announces %g + %g points, as Lednicer's airfoils do, but has %d; fetch it again, or mend those numbers",
			upper, lower, len(rest))
	}
	return points, nil
}
