package driver

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/casefile"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/picture"
	"github.com/amrns/amrns/pkg/physics"
)

// A bodyColumn is one component of a body's force or torque in the history.
type bodyColumn struct {
	body, axis int
	torque     bool
}

func bodyColumns(flow *physics.Config) (columns []bodyColumn) {
	for body := range flow.Bodies {
		for axis := range flow.Domain.Dim {
			columns = append(columns, bodyColumn{body, axis, false})
		}
		for axis := range axisNames {
			if flow.Domain.Dim == 3 || axis == 2 {
				columns = append(columns, bodyColumn{body, axis, true})
			}
		}
	}
	return columns
}

func (c bodyColumn) quantity() string {
	if c.torque {
		return "torque_" + axisNames[c.axis]
	}
	return "force_" + axisNames[c.axis]
}

func (c bodyColumn) name(flow *physics.Config) string {
	return c.quantity() + "_" + flow.Bodies[c.body].Name
}

// bodyLoads returns a value for each of the bodyColumns.
func (r *run) bodyLoads() (values []float64, err error) {
	if len(r.Flow.Bodies) == 0 {
		return nil, nil
	}
	loads, err := r.solver.BodyLoads()
	if err != nil {
		return nil, err
	}
	for _, c := range bodyColumns(&r.Flow) {
		load := loads[c.body].Force
		if c.torque {
			load = loads[c.body].Torque
		}
		values = append(values, load[c.axis])
	}
	return values, nil
}

func (r *run) writeSurfaces() error {
	dim := r.Flow.Domain.Dim
	vector := func(prefix string) (names []string) {
		for _, axis := range axisNames[:dim] {
			names = append(names, prefix+axis)
		}
		return names
	}
	columns := slices.Concat(vector(""), vector("normal_"), []string{"area", "pressure"}, vector("shear_"))
	for b, body := range r.Flow.Bodies {
		points, err := r.solver.Surface(b)
		if err != nil {
			return err
		}
		rows := make([][]float64, len(points))
		for i, p := range points {
			rows[i] = slices.Concat(p.Position[:dim], p.Normal[:dim], []float64{p.Area, p.Pressure}, p.Shear[:dim])
		}
		if err := r.writeTable(fileOf(surfaceSeries(body), r.solver.Steps()), columns, rows); err != nil {
			return err
		}
	}
	return nil
}

// describeBodies returns a comment on each.
func describeBodies(cs *casefile.Case, solver *physics.Solver) (text []byte, err error) {
	if len(cs.Flow.Bodies) == 0 {
		return nil, nil
	}
	loads, err := solver.BodyLoads()
	measure := "area"
	if cs.Flow.Domain.Dim == 2 {
		measure = "length"
	}
	for b, load := range loads {
		text = fmt.Appendf(text, "# body %s: wetted %s %.4g, of which the grid resolves %.0f%% to fourth order\n",
			cs.Flow.Bodies[b].Name, measure, load.Area, 100*load.Resolved)
	}
	return text, err
}

// shapeOfBodies returns that of their union, or nil if there are none.
func shapeOfBodies(flow *physics.Config) picture.Shape {
	if len(flow.Bodies) == 0 {
		return nil
	}
	return func(dst, x, y, z []float64) {
		for b, body := range flow.Bodies {
			for i, value := range periodicShape(flow, body.Shape, [3][]float64{x, y, z}, 0) {
				if body.Invert {
					value = -value
				}
				if b == 0 || value < dst[i] {
					dst[i] = value
				}
			}
		}
	}
}

// periodicShape returns the least of a shape and its images along the directions from axis on.
func periodicShape(flow *physics.Config, shape physics.Function, at [3][]float64, axis int) []float64 {
	if axis == flow.Domain.Dim {
		values := make([]float64, len(at[0]))
		shape.Eval(values, at[0], at[1], at[2], flow.Time.Start)
		return values
	}
	least := periodicShape(flow, shape, at, axis+1)
	if flow.Boundary[axis][0].Kind != physics.Periodic {
		return least
	}
	period := flow.Domain.Hi[axis] - flow.Domain.Lo[axis]
	for _, shift := range []float64{-period, period} {
		image := at
		image[axis] = slices.Clone(at[axis])
		floats.AddConst(shift, image[axis])
		for i, value := range periodicShape(flow, shape, image, axis+1) {
			least[i] = math.Min(least[i], value)
		}
	}
	return least
}
