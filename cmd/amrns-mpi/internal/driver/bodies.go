package driver

import (
	"fmt"
	"math"
	"slices"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/casefile"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/picture"
	"github.com/amrns/amrns/pkg/physics"
)

// A bodyColumn is one of a body's loads in the history.
type bodyColumn struct {
	name, quantity string
	body           int
	pick           func(*physics.BodyLoad) float64
}

func bodyColumns(flow *physics.Config) (columns []bodyColumn) {
	for b, body := range flow.Bodies {
		add := func(quantity string, pick func(*physics.BodyLoad) float64) {
			columns = append(columns, bodyColumn{quantity + "_" + body.Name, quantity, b, pick})
		}
		for a, axis := range axisNames[:flow.Domain.Dim] {
			add("force_"+axis, func(load *physics.BodyLoad) float64 { return load.Force[a] })
		}
		for a, axis := range axisNames {
			if flow.Domain.Dim == 3 || a == 2 {
				add("torque_"+axis, func(load *physics.BodyLoad) float64 { return load.Torque[a] })
			}
		}
		for i, scalar := range flow.Scalars {
			add("flux_"+scalar.Name, func(load *physics.BodyLoad) float64 { return load.ScalarFlux[i] })
		}
	}
	return columns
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
		values = append(values, c.pick(&loads[c.body]))
	}
	return values, nil
}

func (r *run) writeSurfaces() error {
	if len(r.Flow.Bodies) == 0 {
		return nil
	}
	surfaces, err := r.solver.Surfaces()
	if err != nil {
		return err
	}
	for b, body := range r.Flow.Bodies {
		var points []physics.SurfacePoint
		if r.comm.Rank() == 0 {
			points = surfaces[b]
		}
		columns, rows := surfaceTable(r.Flow.Domain.Dim, points)
		if err := r.writeTable(fileOf(surfaceSeries(body), r.solver.Steps()), columns, rows); err != nil {
			return err
		}
	}
	return nil
}

func surfaceTable(dim int, points []physics.SurfacePoint) (columns []string, rows [][]float64) {
	vector := func(prefix string) (names []string) {
		for _, axis := range axisNames[:dim] {
			names = append(names, prefix+axis)
		}
		return names
	}
	for _, p := range points {
		rows = append(rows, slices.Concat(p.Position[:dim], p.Normal[:dim], []float64{p.Area, p.Pressure}, p.Shear[:dim]))
	}
	return slices.Concat(vector(""), vector("normal_"), []string{"area", "pressure"}, vector("shear_")), rows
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
			cs.Flow.Bodies[b].Name, measure, load.Area, math.Floor(100*load.Resolved+1e-9))
	}
	return text, err
}

// solidShape returns that of all bodies, or nil if there are none.
func solidShape(solver *physics.Solver) picture.Shape {
	shape := solver.SolidShape()
	if shape == nil {
		return nil
	}
	return func(dst, x, y, z []float64) { shape.Eval(dst, x, y, z, solver.Time()) }
}

// warnOfBuriedProbes goes by their first samples.
func (r *run) warnOfBuriedProbes(samples [][]float64) {
	for i, values := range samples {
		if len(r.Flow.Bodies) > 0 && slices.ContainsFunc(values, math.IsNaN) {
			r.console.warn(fmt.Sprintf("probe %s lies inside a body, and reports NaN", r.Probes[i].Name))
		}
	}
}
