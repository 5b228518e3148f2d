package casefile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/shape"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/suggest"
	"github.com/amrns/amrns/pkg/physics"
)

// exactCells is how far from a file's surface its distance is exact, in diagonals of a cell.
const exactCells = 2

// readBodies follows the boundary.
func readBodies(entries []*section) {
	var taken []string // a body's columns in the history are named like those of the sides
	for _, axis := range axes {
		taken = append(taken, axis+"_lo", axis+"_hi")
	}
	for _, s := range entries {
		body := physics.Body{Name: s.name(fieldNaming, &taken)}
		formula, file := readShapeFormula(s), s.fileName("file")
		if !slices.ContainsFunc(s.table.items, meansFile) {
			s.require("shape")
		}
		place, placed := readPlacement(s)
		body.Invert = s.flag("invert", false)
		body.Velocity = s.vector("velocity")
		if centre := s.point("centre"); s.get("centre") != nil {
			body.Centre = &centre
		}
		refuseBodyKeys(s)
		switch {
		case formula != nil:
			body.Shape = place.Place(formula)
		case file != nil && placed && s.hasDomain && !s.full():
			body.Shape = readShapeFile(s, file, place, body)
		}
		if body.Name != "" && body.Shape != nil {
			s.c.Flow.Bodies = append(s.c.Flow.Bodies, body)
		}
	}
}

// meansFile also holds for a misspelt key, which is a mistake of its own.
func meansFile(v *value) bool { return isGiven(v) && suggest.Nearest(v.key, []string{"file"}) != "" }

func readShapeFormula(s *section) physics.Function {
	v := s.given("shape")
	if v == nil {
		return nil
	}
	key := s.keyOf("shape")
	if v.kind == kindText && slices.ContainsFunc([]string{".stl", ".dat", ".csv", ".txt"}, func(end string) bool { return strings.HasSuffix(fold(v.text), end) }) {
		s.rejectf(key, v, "is for a formula; write file = %s", v.describe())
	}
	f := s.toFunction(key, v, false)
	switch {
	case !sound(v):
	case f == nil:
		s.rejectf(key, v, `is zero everywhere; it must be negative inside the body and positive outside, as is "hypot(x, y) - 0.5"`)
	case !f.Steady():
		s.rejectf(key, v, "must not depend on t, since bodies stay in place; to spin or slide the surface, give its velocity")
	case isCondition(f, s.c.Flow.Domain):
		s.rejectf(key, v, `is a condition, which gives only 1 or 0; write a difference that is negative inside, such as "x - 0.5" for "x < 0.5"`)
	default:
		return f
	}
	return nil
}

// isCondition reports that f is 0 at some scattered points of the domain and 1 at the others, as no continuous shape is.
func isCondition(f physics.Function, d physics.Domain) bool {
	const points = 64
	var at [3][points]float64
	for a := range d.Dim {
		for i := range points {
			_, share := math.Modf(float64(i+1) * math.Sqrt([3]float64{2, 3, 5}[a]))
			at[a][i] = d.Lo[a] + share*(d.Hi[a]-d.Lo[a])
		}
	}
	values := make([]float64, points)
	f.Eval(values, at[0][:], at[1][:], at[2][:], 0)
	return slices.Contains(values, 0) && !slices.ContainsFunc(values, func(v float64) bool { return v != 0 && v != 1 })
}

func readPlacement(s *section) (place shape.Placement, ok bool) {
	place = shape.AsGiven
	s.number("scale", &place.Scale, positive)
	if s.dim == 3 {
		place.Rotate = s.point("rotate")
	} else {
		s.number("rotate", &place.Rotate[2], anySign)
	}
	place.Translate = s.point("translate")
	faulty := func(name string) bool { return s.get(name) != nil && !sound(s.get(name)) }
	return place, !slices.ContainsFunc([]string{"scale", "rotate", "translate"}, faulty)
}

// refuseBodyKeys reports what the solver cannot do with a body.
func refuseBodyKeys(s *section) {
	level := 0
	if s.count("level", &level, notNegative); level > 0 {
		s.failf("level", "must be 0, since a flow with bodies has one level; raise domain.cells instead")
	}
	if s.get("scalars") != nil {
		s.failf("scalars", "a flow with bodies cannot carry scalars; remove this key")
	}
}

func readShapeFile(s *section, file *value, place shape.Placement, body physics.Body) physics.Function {
	raw, err := s.open(file, shape.MaxFileSize)
	if err != nil {
		s.rejectf(s.keyOf("file"), file, "%v", err)
		return nil
	}
	s.data = append(s.data, raw)
	surface, err := readSurface(raw, s.dim, place)
	if err == nil {
		surface.Exact = exactCells * cellDiagonal(s.c.Flow.Domain)
		err = surface.CheckFit(&s.c.Flow, body.Invert)
	}
	if err != nil {
		s.rejectf(s.keyOf("file"), file, "%s: %v", file.text, err)
		return nil
	}
	for _, warning := range surface.Warnings {
		s.c.Warnings = append(s.c.Warnings, fmt.Sprintf("body %s: %s", body.Name, warning))
	}
	return surface
}

func readSurface(raw []byte, dim int, place shape.Placement) (*shape.Surface, error) {
	const wanted = "a body in 2D needs a list of points, x and y on each line"
	switch {
	case dim == 3:
		return shape.ReadSTL(raw, place)
	case shape.IsSTL(raw):
		return nil, errors.New("it is an STL file, which is for 3D; " + wanted)
	}
	text, err := decodeText(raw, shape.MaxFileSize, "a polygon", wanted)
	if err != nil {
		return nil, err
	}
	return shape.ReadPolygon(text, place)
}

func cellDiagonal(d physics.Domain) (length float64) {
	for a := range d.Dim {
		length = math.Hypot(length, (d.Hi[a]-d.Lo[a])/float64(d.Cells[a]))
	}
	return length
}
