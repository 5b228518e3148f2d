package casefile_test

import (
	"math"
	"strings"
	"testing"

	"github.com/amrns/amrns/cases"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/casefile"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/formula"
	"github.com/amrns/amrns/pkg/physics"
)

func load(t *testing.T, name string) *casefile.Case {
	t.Helper()
	c, err := casefile.Load(name, nil)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestAllLoad(t *testing.T) {
	if len(cases.Names()) == 0 {
		t.Fatal("no case is embedded")
	}
	for _, name := range cases.Names() {
		if c := load(t, name); c.Name != name {
			t.Errorf("%s is called %s", name, c.Name)
		}
		if !strings.HasPrefix(string(cases.Text(name)), "# "+cases.Summary(name)+"\n#\n") {
			t.Errorf("%s does not start with a summary of one line", name)
		}
	}
}

// An event is x, y, z and t.
type event [4]float64

func at(f physics.Function, e event) float64 {
	v := []float64{0}
	if f != nil {
		f.Eval(v, e[0:1], e[1:2], e[2:3], e[3])
	}
	return v[0]
}

// derivatives returns the first and second derivative along one entry of e, by central differences.
func derivatives(f physics.Function, e event, along int) (first, second float64) {
	const h = 2e-5
	before, after := e, e
	before[along] -= h
	after[along] += h
	return (at(f, after) - at(f, before)) / (2 * h), (at(f, after) - 2*at(f, e) + at(f, before)) / (h * h)
}

// transport returns df/dt + u·∇f - diffusivity Δf.
func transport(f physics.Function, u []physics.Function, diffusivity float64, e event) float64 {
	sum, _ := derivatives(f, e, 3)
	for a := range u {
		first, second := derivatives(f, e, a)
		sum += at(u[a], e)*first - diffusivity*second
	}
	return sum
}

// sourceAt is like at, for a force that may depend on the velocity.
func sourceAt(f physics.Function, u []physics.Function, e event) float64 {
	v, flow := []float64{0}, make([][]float64, len(u))
	for d := range u {
		flow[d] = []float64{at(u[d], e)}
	}
	if source, ok := f.(*formula.Formula); ok {
		source.EvalFlow(v, e[0:1], e[1:2], e[2:3], e[3], flow)
	}
	return v[0]
}

// residuals returns what the exact solution leaves of each equation.
func residuals(c *casefile.Case, e event) []float64 {
	var r []float64
	flow := c.Flow
	u := flow.Initial.Velocity[:flow.Domain.Dim] // a steady stream, unless there is an exact one
	if c.Exact.Velocity[0] != nil {
		u = c.Exact.Velocity[:flow.Domain.Dim]
	}
	divergence := 0.0
	for a := range u {
		stretch, _ := derivatives(u[a], e, a)
		push, _ := derivatives(c.Exact.Pressure, e, a)
		divergence += stretch
		for i, s := range flow.Scalars {
			if s.Buoyancy[a] != 0 {
				push -= s.Buoyancy[a] * at(c.Exact.Scalars[i], e)
			}
		}
		r = append(r, transport(u[a], u, flow.Viscosity, e)+push-sourceAt(flow.Force[a], u, e))
	}
	for i, s := range flow.Scalars {
		r = append(r, transport(c.Exact.Scalars[i], u, s.Diffusivity, e)-at(s.Source, e))
	}
	return append(r, divergence)
}

// surfacePoints returns where a body's surface crosses some lines along x.
func surfacePoints(d physics.Domain, shape physics.Function) (points []event) {
	const lines, steps = 7, 50
	place := func(a int, share float64) float64 { return d.Lo[a] + share*(d.Hi[a]-d.Lo[a]) }
	for i := range lines * steps {
		lo := event{place(0, float64(i%steps)/steps), place(1, (float64(i/steps)+0.5)/lines), place(2, 0.45)}
		hi := lo
		hi[0] = place(0, float64(i%steps+1)/steps)
		if at(shape, lo)*at(shape, hi) >= 0 {
			continue
		}
		for range 60 {
			middle := lo
			if middle[0] = (lo[0] + hi[0]) / 2; at(shape, lo)*at(shape, middle) > 0 {
				lo = middle
			} else {
				hi = middle
			}
		}
		points = append(points, lo)
	}
	return points
}

func TestExactSolutionsMeetTheBodies(t *testing.T) {
	for _, name := range cases.Names() {
		c := load(t, name)
		if !c.HasExact() {
			continue
		}
		for _, body := range c.Flow.Bodies {
			points, slip := surfacePoints(c.Flow.Domain, body.Shape), 0.0
			for _, e := range points {
				for a, u := range c.Exact.Velocity {
					slip = max(slip, math.Abs(at(u, e)-at(body.Velocity[a], e)))
				}
				for i, condition := range body.Scalars {
					slip = max(slip, math.Abs(at(c.Exact.Scalars[i], e)-at(condition.Datum, e)))
				}
			}
			if len(points) == 0 || !(slip < 1e-12) {
				t.Errorf("%s: at %d points of %s, the solution is off by %g", name, len(points), body.Name, slip)
			}
		}
	}
}

func TestExactSolutionsSolveTheEquations(t *testing.T) {
	for _, name := range cases.Names() {
		c := load(t, name)
		if !c.HasExact() {
			continue
		}
		for _, e := range []event{{0.63, 0.52, 0.2, 0.1}, {0.91, 0.77, 0.85, 0.45}} {
			for i, r := range residuals(c, e) {
				if !(math.Abs(r) < 1e-5) {
					t.Errorf("%s: equation %d leaves %g at %v", name, i, r, e)
				}
			}
		}
	}
}
