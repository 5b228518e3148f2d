package physics

import (
	"math"
	"testing"

	"github.com/amrns/amrns/pkg/comm"
)

// A flow is a configuration with its exact solution.
type flow struct {
	Config
	exact Exact
}

const side = 2 * math.Pi

// withSolution starts f from its solution, and makes that the velocity of all walls.
func (f flow) withSolution(exact Exact, periodic bool) flow {
	f.exact, f.Initial.Velocity = exact, exact.Velocity
	for d := range f.Domain.Dim {
		b := Boundary{Velocity: exact.Velocity}
		if periodic {
			b = Boundary{Kind: Periodic}
		}
		f.Boundary[d] = [2]Boundary{b, b}
	}
	return f
}

func box(dim, n int, nu float64) flow {
	return flow{Config: Config{
		Domain:    Domain{Dim: dim, Hi: [3]float64{side, side, side}, Cells: [3]int{n, n, n}},
		Viscosity: nu,
		Time:      Time{Courant: 0.5},
	}}
}

// carriedVortices is a lattice of vortices in a uniform stream, so that fluid crosses every wall and interface.
// They are oblong: in square ones the errors of the discrete divergence cancel, which hides faults.
func carriedVortices(n int, nu float64, periodic bool) flow {
	const u, v = 1, 0.75
	amplitude := func(t float64) float64 { return math.Exp(-5*nu*t) / 8 }
	return box(2, n, nu).withSolution(Exact{
		Velocity: [3]Function{
			Func(func(x, y, _, t float64) float64 { return u - 2*amplitude(t)*math.Cos(x-u*t)*math.Sin(2*(y-v*t)) }),
			Func(func(x, y, _, t float64) float64 { return v + amplitude(t)*math.Sin(x-u*t)*math.Cos(2*(y-v*t)) }),
		},
		Pressure: Func(func(x, y, _, t float64) float64 {
			return -amplitude(t) * amplitude(t) * (4*math.Cos(2*(x-u*t)) + math.Cos(4*(y-v*t))) / 4
		}),
	}, periodic)
}

// carriedBeltrami is an Arnold-Beltrami-Childress flow in a uniform stream.
func carriedBeltrami(n int, nu float64, periodic bool) flow {
	stream := [3]float64{1, 0.5, -0.25}
	var exact Exact
	for d := range 3 {
		exact.Velocity[d] = Func(func(x, y, z, t float64) float64 {
			p, next, previous := [3]float64{x, y, z}, (d+1)%3, (d+2)%3
			return stream[d] + math.Exp(-nu*t)/2*(math.Sin(p[previous]-stream[previous]*t)+math.Cos(p[next]-stream[next]*t))
		})
	}
	return box(3, n, nu).withSolution(exact, periodic)
}

// region is given in sides of the domain.
func region(level int, x0, y0, x1, y1 float64) Region {
	return Region{Level: level, Lo: [3]float64{x0 * side, y0 * side, side / 4}, Hi: [3]float64{x1 * side, y1 * side, side * 3 / 4}}
}

func start(t testing.TB, c *comm.Comm, cfg Config) *Solver {
	t.Helper()
	s, err := New(c, cfg)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func runTo(t testing.TB, s *Solver, end float64) *Solver {
	t.Helper()
	for s.Time() < end {
		if err := s.Step(end); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func (f flow) errorsAt(t *testing.T, end float64) map[string]Norms {
	t.Helper()
	errs, err := runTo(t, start(t, comm.Self(), f.Config), end).Errors(f.exact)
	if err != nil {
		t.Fatal(err)
	}
	return errs
}

// expectOrder runs a flow with n and 2n cells across and checks the least rate of one field's three norms.
func expectOrder(t *testing.T, makeFlow func(n int) flow, n int, end float64, least map[string]float64) {
	t.Helper()
	coarse, fine := makeFlow(n).errorsAt(t, end), makeFlow(2*n).errorsAt(t, end)
	for name, want := range least {
		a, b := coarse[name], fine[name]
		rates := [3]float64{math.Log2(a.Linf / b.Linf), math.Log2(a.L1 / b.L1), math.Log2(a.L2 / b.L2)}
		t.Logf("%s: %.2e to %.2e, rates %.2f", name, a.Linf, b.Linf, rates)
		if !(min(rates[0], rates[1], rates[2]) >= want) {
			t.Errorf("%s converges at rates %.2f, not %g", name, rates, want)
		}
	}
}
