package shape

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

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

const pointFormat = "each line needs x and y, with decimal points, and spaces or a comma between them"

func readPoints(text string) (points []r3.Vec, err error) {
	number := 0
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(line, "#")
		values, words := leadingNumbers(line)
		switch {
		case len(values) == 0 && !words:
		case !words && (len(values) == 2 || len(values) == 3 && values[2] == 0):
			if len(points) == maxFacets {
				return nil, fmt.Errorf("it has more than %d points, which is the limit; thin them out", maxFacets)
			}
			points = append(points, r3.Vec{X: values[0], Y: values[1]})
		case points == nil && (len(values) == 0 || len(values) == 1 && isWhole(values[0])): // a title, such as "2412 modified"
		default:
			return nil, fmt.Errorf("line %d, %.40q, is not a point; %s", number, strings.TrimSpace(line), pointFormat)
		}
	}
	if len(points) < 2 {
		return nil, errors.New("it needs two points or more; " + pointFormat)
	}
	return points, nil
}

// leadingNumbers returns up to four numbers that a line starts with, and whether anything else follows.
func leadingNumbers(line string) (values []float64, more bool) {
	for word := range strings.FieldsFuncSeq(line, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;"()`, r) }) {
		value, ok := parseCoordinate(word)
		if !ok || len(values) == 4 {
			return values, true
		}
		values = append(values, value)
	}
	return values, false
}

var goSpelling = strings.NewReplacer("d", "e", "D", "e", "\u2212", "-")

func parseCoordinate(word string) (value float64, ok bool) {
	value, err := strconv.ParseFloat(word, 64)
	if err != nil {
		value, err = strconv.ParseFloat(goSpelling.Replace(word), 64)
	}
	return value, err == nil && math.Abs(value) <= maxCoordinate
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
