package physics

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// SampleFields is like [Solver.Sample], for the named fields. Beside those of Sample, they may be
//
//   - speed;
//   - vorticity, which in 3D is the magnitude of vorticity_x, vorticity_y and vorticity_z;
//   - shear_x, shear_y and shear_z: the tangential stress of the fluid on the side that all the points lie on;
//   - the statistics, which are NaN until they have begun.
func (s *Solver) SampleFields(points [][3]float64, names []string) (values [][]float64, err error) {
	basic, flow, err := s.Sample(points)
	if err != nil || len(points) == 0 {
		return nil, err
	}
	dim, statistics, ofGradient := s.setup.dim, s.state.means.names, s.setup.gradientFields(points)
	var gradients, moments [][]float64
	values = make([][]float64, len(points))
	for _, name := range names {
		var at func(i int) float64
		switch j, k := slices.Index(basic, name), slices.Index(statistics, name); {
		case j >= 0:
			at = func(i int) float64 { return flow[i][j] }
		case k >= 0:
			if moments == nil {
				moments, err = s.state.means.valuesAt(points, s.outputs, s.state.time)
			}
			at = func(i int) float64 { return moments[i][k] }
		case name == "speed":
			at = func(i int) float64 { return floats.Norm(flow[i][:dim], 2) }
		case ofGradient[name] != nil:
			if gradients == nil {
				gradients, err = s.setup.gradientsAt(s.mesh, points, s.outputs.fields[:dim], s.boundaries.wallsAt(s.mesh.All(), s.state.time), s.state.time)
			}
			at = func(i int) float64 { return ofGradient[name](gradients[i]) }
		default:
			err = fmt.Errorf("there is no field %q at these points", name)
		}
		if err != nil {
			return nil, err
		}
		for i := range values {
			values[i] = append(values[i], at(i))
		}
	}
	return values, nil
}

// A velocityGradient holds ∂u_c/∂x_d at 3 c + d.
type velocityGradient []float64

func (g velocityGradient) curl(d int) float64 {
	a, b := (d+1)%3, (d+2)%3
	return g[3*b+a] - g[3*a+b]
}

// gradientFields returns what the velocity's gradient gives at some points, by name.
func (s *setup) gradientFields(points [][3]float64) map[string]func(velocityGradient) float64 {
	fields := map[string]func(velocityGradient) float64{vorticityName: func(g velocityGradient) float64 { return g.curl(2) }}
	if s.dim == 3 {
		fields[vorticityName] = func(g velocityGradient) float64 { return math.Hypot(math.Hypot(g.curl(0), g.curl(1)), g.curl(2)) }
		for d, axis := range axisNames {
			fields[vorticityName+"_"+axis] = func(g velocityGradient) float64 { return g.curl(d) }
		}
	}
	walls := s.sidesThrough(points[0])
	for _, point := range points {
		here := s.sidesThrough(point)
		walls = slices.DeleteFunc(walls, func(side int) bool { return !slices.Contains(here, side) })
	}
	for c := 0; c < s.dim && len(walls) > 0; c++ {
		along := slices.DeleteFunc(slices.Clone(walls), func(side int) bool { return side/2 == c })
		// τ = ν (∇u + ∇uᵀ) n, with n into the fluid. On an edge it is the mean of the sides.
		fields["shear_"+axisNames[c]] = func(g velocityGradient) (stress float64) {
			for _, side := range along {
				stress += inwardSign(side) * s.cfg.Viscosity * (g[3*c+side/2] + g[3*(side/2)+c]) / float64(len(along))
			}
			return stress
		}
	}
	return fields
}

func inwardSign(side int) float64 { return float64(1 - 2*(side%2)) }

// gradientsAt returns a [velocityGradient] for each point.
func (s *setup) gradientsAt(m *fv.Mesh, points [][3]float64, u []fv.Data, b *boundary, t float64) ([][]float64, error) {
	near := s.readNearBodies(m, points, u, func(c int) body.Conditions { return s.given(b, c) })
	return s.onOwners(m, points, 9, func(g []float64, at site) {
		for c, component := range u {
			for d := range s.dim {
				if g[3*c+d] = s.derivativeAt(at, component, c, d, t); near[at.point] != nil {
					g[3*c+d] = near[at.point][c].Gradient[d]
				}
			}
		}
	})
}

// derivativeAt returns that of component c of the velocity along d. On a side it heeds the condition there.
func (s *setup) derivativeAt(at site, u fv.Data, c, d int, t float64) float64 {
	// The quartic that is 1 on a side and has no average in the first four cells has this slope there. Added to the fit of five cells,
	// it gives the polynomial of the Dirichlet closure.
	const closureSlope = -25.0 / 6
	slope := at.slope(u, d)
	for _, side := range s.sidesThrough(at.point) {
		switch pinned, across := s.closures.given[c][side].Pins(), side/2 == d; {
		case pinned && across:
			if gap := s.datumAt(c, side, at.point, t) - at.value(u); finite(gap) {
				slope += inwardSign(side) * closureSlope * gap / at.Width[d]
			}
		case !pinned && across, pinned && s.unknowns[c].boundary[side] == nil:
			return 0
		}
	}
	return slope
}

// slope differentiates the quartic of [site.value] along d, exactly, from its values at five places in the same cell.
func (at site) slope(x fv.Data, d int) (slope float64) {
	cell := float64(min(int(at.position[d]), at.Cells[d]-1))
	_, weights := lagrange(faceRule.nodes, at.position[d]-cell)
	for i, node := range faceRule.nodes {
		at.position[d] = cell + node
		slope += weights[i] * at.value(x)
	}
	return slope / at.Width[d]
}
