package casefile

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/shape"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/suggest"
	"github.com/amrns/amrns/pkg/physics"
)

// exactCells is how far from a file's surface its distance is exact, in diagonals of a cell of level 0.
const exactCells = 2

// readShape sets a body's Shape, unless that is faulty, and Invert.
func readShape(s *section, body *physics.Body) {
	formula, file := readShapeFormula(s), s.fileName("file")
	if !slices.ContainsFunc(s.table.items, meansFile) {
		s.require("shape")
	}
	place, placed := readPlacement(s)
	body.Invert = s.flag("invert", false)
	switch {
	case formula != nil:
		body.Shape = place.Place(formula)
	case file != nil && placed && s.hasDomain && !s.full():
		body.Shape = readShapeFile(s, file, place, body)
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

func readShapeFile(s *section, file *value, place shape.Placement, body *physics.Body) physics.Function {
	raw, err := s.open(file, shape.MaxFileSize)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; a restart needs it too. If it has moved, give its place with --set %s=PATH", err, s.keyOf("file"))
	}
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
	s.c.ShapeFiles = append(s.c.ShapeFiles, ShapeFile{Body: body.Name, Path: file.text, Checksum: crc32.ChecksumIEEE(raw)})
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
