package physics

import (
	"fmt"
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// Sample returns fourth-order point values of the velocity, the pressure and the scalars,
// by point and then in the order of names. On a side of the domain, the velocity and the scalars are those that it prescribes.
// So they are on a body's surface; inside a body all are NaN. Scalars keep their bounds.
func (s *Solver) Sample(points [][3]float64) (names []string, values [][]float64, err error) {
	names, fields, err := s.outputs.list(s.mesh, &s.state)
	if err != nil {
		return nil, nil, err
	}
	conditions := func(j int) body.Conditions {
		if j == s.setup.dim {
			return s.outputs.ofPressure
		}
		return s.setup.given(s.boundaries.wallsAt(s.mesh.All(), s.state.time), j-min(1, j/s.setup.dim))
	}
	if values, err = s.setup.valuesAt(s.mesh, points, fields, conditions); err != nil {
		return nil, nil, err
	}
	for i, atPoint := range values {
		for c, u := range s.setup.unknowns {
			at := &atPoint[slices.Index(names, u.name)]
			for _, value := range [...]float64{s.setup.prescribed(c, points[i], s.state.time), s.setup.onSurface(s.mesh, c, points[i], s.state.time)} {
				if finite(value) && !math.IsNaN(*at) {
					*at = value
				}
			}
		}
		for _, scalar := range s.setup.cfg.Scalars {
			if value := &atPoint[slices.Index(names, scalar.Name)]; scalar.bounded() {
				*value = min(max(*value, scalar.Bounds[0]), scalar.Bounds[1])
			}
		}
	}
	return names, values, nil
}

// valuesAt returns the values of fields, by point. conditions gives those of each on the bodies.
func (s *setup) valuesAt(m *fv.Mesh, points [][3]float64, fields []fv.Data, conditions func(j int) body.Conditions) ([][]float64, error) {
	near := s.readNearBodies(m, points, fields, conditions)
	return s.onOwners(m, points, len(fields), func(dst []float64, at site) {
		for j, x := range fields {
			if dst[j] = at.value(x); near[at.point] != nil {
				dst[j] = near[at.point][j].Value
			}
		}
	})
}

// A site is a point in the patch of the finest level there.
type site struct {
	*fv.Level
	l        int
	patch    *field.Patch // nil if another rank owns it
	point    [3]float64
	position [3]float64 // in cells
}

func (at site) value(x fv.Data) float64 { return at.PointValue(x[at.l], at.patch, at.position) }

// onOwners has the owner of each point find n values there, and returns them to all ranks, by point.
func (s *setup) onOwners(m *fv.Mesh, points [][3]float64, n int, find func(dst []float64, at site)) (values [][]float64, err error) {
	bits := make([]int64, len(points)*n) // zero but on the owner, so their sum is exact
	for i, point := range points {
		at, err := s.find(m, point)
		if err != nil {
			return nil, err
		}
		if values = append(values, make([]float64, n)); at.patch != nil {
			find(values[i], at)
		}
		for j, v := range values[i] {
			bits[i*n+j] = int64(math.Float64bits(v))
		}
	}
	s.comm.SumInts(bits)
	for i, b := range bits {
		values[i/n][i%n] = math.Float64frombits(uint64(b))
	}
	return values, nil
}

// onSide is the share of the domain's extent within which a point counts as lying on a side.
const onSide = 1e-9

// sidesThrough returns the sides on which a point lies, but for periodic ones.
func (s *setup) sidesThrough(point [3]float64) (sides []int) {
	for d := range s.dim {
		ends := [2]float64{s.cfg.Domain.Lo[d], s.cfg.Domain.Hi[d]}
		for end, x := range ends {
			if math.Abs(point[d]-x) <= onSide*(ends[1]-ends[0]) && s.kind(2*d) != Periodic {
				sides = append(sides, 2*d+end)
			}
		}
	}
	return sides
}

// prescribed returns the value that the sides through a point give unknown c, or NaN. Where sides meet,
// the one that a component of the velocity would cross decides; failing that they count alike.
func (s *setup) prescribed(c int, point [3]float64, t float64) float64 {
	sides := slices.DeleteFunc(s.sidesThrough(point), func(side int) bool { return !s.closures.given[c][side].Pins() })
	for _, side := range sides {
		point[side/2] = [2][3]float64{s.cfg.Domain.Lo, s.cfg.Domain.Hi}[side%2][side/2]
	}
	if i := slices.IndexFunc(sides, func(side int) bool { return c < s.dim && side/2 == c }); i >= 0 {
		sides = sides[i : i+1]
	}
	sum := 0.0
	for _, side := range sides {
		sum += s.datumAt(c, side, point, t)
	}
	return sum / float64(len(sides))
}

// datumAt returns that of unknown c on a side.
func (s *setup) datumAt(c, side int, point [3]float64, t float64) float64 {
	var value [1]float64
	if clear(point[s.dim:]); s.unknowns[c].boundary[side] != nil {
		s.unknowns[c].boundary[side].Eval(value[:], point[:1], point[1:2], point[2:], t)
	}
	return value[0]
}

func (s *setup) find(m *fv.Mesh, point [3]float64) (site, error) {
	for l := len(m.Levels) - 1; ; l-- {
		at := site{Level: m.Levels[l], l: l, point: point}
		var cell boxlayout.Index
		for d := range s.dim {
			at.position[d] = (point[d] - s.cfg.Domain.Lo[d]) / at.Width[d]
			if n := float64(at.Cells[d]); !(math.Abs(at.position[d]/n-0.5) <= 0.5+onSide) {
				return at, fmt.Errorf("the point %s lies outside the domain", s.formatPoint(point))
			}
			cell[d] = min(int(at.position[d]), at.Cells[d]-1)
		}
		if found := at.Overlaps(boxlayout.Cell(cell)); len(found) > 0 {
			at.patch = at.Patch(found[0].ID)
			return at, nil
		}
	}
}
