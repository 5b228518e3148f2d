package physics

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/amrns/amrns/internal/mpitest"
	"github.com/amrns/amrns/pkg/comm"
)

func loadsOf(t testing.TB, s *Solver) []BodyLoad {
	t.Helper()
	loads, err := s.BodyLoads()
	if err != nil {
		t.Fatal(err)
	}
	return loads
}

func square(dim, n int, nu float64) Config {
	return Config{Domain: Domain{Dim: dim, Lo: [3]float64{-1, -1, -1}, Hi: [3]float64{1, 1, 1}, Cells: [3]int{n, n, n}}, Viscosity: nu}
}

var offCentre = [3]float64{0.013, -0.021}

// couette is the flow between a circle of radius 0.4 that turns at the rate 1, and one of 0.8 at rest.
func couette(n int, nu float64) flow {
	spin := func(x, y float64) float64 { return (0.64/(x*x+y*y) - 1) / 3 }
	f := flow{Config: square(2, n, nu)}
	f.exact.Velocity = [3]Function{
		formula(func(x, y, _ float64) float64 { x, y = x-offCentre[0], y-offCentre[1]; return -y * spin(x, y) }),
		formula(func(x, y, _ float64) float64 { x, y = x-offCentre[0], y-offCentre[1]; return x * spin(x, y) }),
	}
	f.exact.Pressure = formula(func(x, y, _ float64) float64 {
		r := math.Hypot(x-offCentre[0], y-offCentre[1])
		return (r*r/2 - 1.28*math.Log(r) - 0.2048/(r*r)) / 9
	})
	f.Initial.Velocity = f.exact.Velocity
	f.Bodies = []Body{{Shape: ball(offCentre, 0.4), Velocity: f.exact.Velocity}, {Shape: ball(offCentre, 0.8), Invert: true}}
	return f
}

// blob is no distance, and lies askew.
var blob = formula(func(x, y, z float64) float64 {
	x, y, z = x-3, y-3.3, z/2
	return 3 * (x*x + 0.4*x*y + 1.3*y*y + z*z - 1.5)
})

// vorticesAroundBlob lets the carried vortices through the surface of a body, and a scalar with them.
func vorticesAroundBlob(n int, periodic, fixed bool) flow {
	f := carriedVortices(n, 0.2, periodic)
	f.Time.Courant = 0.2 // stiff stages lose order in time beside data that vary, as they do at the sides
	wave := func(x, y, t float64) float64 { return math.Exp(-0.2*t) * math.Sin(x-t+y-0.75*t) }
	slope := func(x, y, t float64) float64 { return math.Exp(-0.2*t) * math.Cos(x-t+y-0.75*t) }
	exact := Func(func(x, y, _, t float64) float64 { return 300 + wave(x, y, t) })
	scalar := Scalar{Name: "T", Diffusivity: 0.1, Initial: exact, Source: Func(func(x, y, z, t float64) float64 {
		var u, v [1]float64
		f.exact.Velocity[0].Eval(u[:], []float64{x}, []float64{y}, []float64{z}, t)
		f.exact.Velocity[1].Eval(v[:], []float64{x}, []float64{y}, []float64{z}, t)
		return (u[0] + v[0] - 1.75) * slope(x, y, t)
	})}
	side := ScalarBoundary{Fixed: true, Datum: exact}
	scalar.Boundary = [3][2]ScalarBoundary{{side, side}, {side, side}}
	if !fixed {
		side = ScalarBoundary{Datum: Func(func(x, y, _, t float64) float64 {
			nx, ny := 2*(x-3)+0.4*(y-3.3), 0.4*(x-3)+2.6*(y-3.3)
			return -(nx + ny) / math.Hypot(nx, ny) * slope(x, y, t)
		})}
	}
	f.Scalars, f.exact.Scalars = []Scalar{scalar}, []Function{exact}
	f.Bodies = []Body{{Shape: blob, Velocity: f.exact.Velocity, Scalars: []ScalarBoundary{side}}}
	return f
}

// rotlet is the flow around a sphere of radius 0.5 that turns about z, with the force that makes it exact.
func rotlet(n int) flow {
	f := flow{Config: square(3, n, 0.05)}
	of := func(g func(x, y, spin float64) float64) Function {
		return formula(func(x, y, z float64) float64 {
			x, y = x-offCentre[0], y-offCentre[1]
			return g(x, y, math.Pow(4*(x*x+y*y+z*z), -1.5))
		})
	}
	f = f.withSolution(Exact{Velocity: [3]Function{
		of(func(_, y, spin float64) float64 { return -spin * y }), of(func(x, _, spin float64) float64 { return spin * x }),
	}}, false)
	f.Force = [3]Function{of(func(x, _, spin float64) float64 { return -spin * spin * x }), of(func(_, y, spin float64) float64 { return -spin * spin * y })}
	f.Bodies = []Body{{Shape: ball(offCentre, 0.5), Velocity: f.exact.Velocity}}
	return f
}

func TestOrderWithBodies(t *testing.T) {
	steady, all := map[string]float64{"velocity": 3.5, "pressure": 3}, map[string]float64{"velocity": 3.5, "pressure": 2.5, "T": 3.5}
	refined := func(f flow) flow {
		f.AMR.MaxLevel = 1
		return f
	}
	plain := func(f flow) flow {
		f.Scalars, f.Bodies[0].Scalars, f.Time.Courant = nil, nil, 0.5
		return f
	}
	for name, c := range map[string]struct {
		flow  func(n int) flow
		n     int
		end   float64
		least map[string]float64
	}{
		"Couette":           {func(n int) flow { return couette(n, 0.03) }, 40, 0.5, steady},
		"Couette, creeping": {func(n int) flow { return couette(n, 30) }, 40, 0.5, steady},
		"Couette, oblong":   {func(n int) flow { f := couette(n, 0.03); f.Domain.Cells[1] = n * 2; return f }, 48, 0.25, steady},
		"levels":            {func(n int) flow { return refined(plain(vorticesAroundBlob(n, true, true))) }, 40, 1, map[string]float64{"velocity": 3.5}},
		"fixed scalar":      {func(n int) flow { return vorticesAroundBlob(n, true, true) }, 40, 0.1, all},
		"given flux":        {func(n int) flow { return vorticesAroundBlob(n, false, false) }, 40, 0.1, all},
		"sphere":            {rotlet, 24, 0.05, map[string]float64{"velocity": 3}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			expectOrder(t, c.flow, c.n, c.end, c.least)
		})
	}
}

// A plate at an angle is not resolved at its ends. The force on it must still be the one that holds the fluid back,
// whatever the linear solves leave.
func TestTheForceOnAPlateBalancesWhatDrivesTheFlow(t *testing.T) {
	for _, tolerance := range []float64{0.01, 10} {
		cfg := skewChannel(16, 0.02, 0)
		cfg.Bodies, cfg.AMR.MaxLevel = []Body{{Shape: brick(offCentre, [3]float64{0.3, 0, 9}, 0.7, 0)}}, 1
		cfg.BulkVelocity, cfg.Numerics.Tolerance = [3]*float64{new(1.0), new(0.0)}, tolerance
		s := runTo(t, start(t, comm.Self(), cfg), 10)
		force, err := s.DrivingForce()
		if err != nil {
			t.Fatal(err)
		}
		for d, onPlate := range loadsOf(t, s)[0].Force {
			expectNear(t, "force", onPlate, 4*force[d], 0.002*4*force[0])
		}
	}
}

func TestMultigridKnowsTheBodies(t *testing.T) {
	for name, shapes := range map[string][]formula{
		"disc":  {ball(offCentre, 0.4)},
		"block": {brick(offCentre, [3]float64{0.3, 0.3, 9}, 0.4, 0)},
		"plate": {brick(offCentre, [3]float64{0.8, 0, 9}, 0.7, 0)},
		"gap":   {ball([3]float64{-0.42, 0}, 0.4), ball([3]float64{0.42, 0}, 0.4)},
		"neck":  {brick([3]float64{-0.52, 0}, [3]float64{0.5, 0.05, 9}, 0, 0), brick([3]float64{0.52, 0}, [3]float64{0.5, 0.05, 9}, 0, 0)},
	} {
		for _, mesh := range [][4]int{{255, 255, 0, 2}, {96, 288, 0, 2}, {24, 24, 4, 2}, {32, 32, 2, 4}} {
			cfg := square(2, mesh[0], 1)
			cfg.Domain.Cells[1], cfg.AMR.MaxLevel, cfg.AMR.Ratio = mesh[1], mesh[2], mesh[3]
			for _, shape := range shapes {
				cfg.Bodies = append(cfg.Bodies, Body{Shape: shape})
			}
			gain := coldGain(t, start(t, comm.Self(), cfg))
			if t.Logf("%s on %v: %.1f", name, mesh, gain); gain < 4 {
				t.Errorf("%s on %v: a cycle gains only %.1f", name, mesh, gain)
			}
		}
	}
}

// A reaction that would not be finite for the zeros in solid cells must act in the fluid as it does without a body.
func TestResponsesBesideBodies(t *testing.T) {
	cfg := square(2, 24, 0.1)
	cfg.Scalars = []Scalar{{Name: "T", Diffusivity: 0.01, Initial: uniform(300), Source: reciprocal{}}}
	cfg.Bodies, cfg.Time.MaxStep, cfg.Statistics = []Body{{Shape: ball(offCentre, 0.5)}}, 0.1, &Statistics{}
	values, err := runTo(t, start(t, comm.Self(), cfg), 1).SampleFields([][3]float64{{offCentre[0] + 0.5, offCentre[1]}}, []string{"T", "cov_T_T"})
	if err != nil {
		t.Fatal(err)
	}
	expectNear(t, "T", values[0][0], math.Sqrt(300*300+600), 1e-9)
	expectNear(t, "its variance", values[0][1], 1.0/12, 3e-3)
}

// reciprocal is the source 300/T of a first scalar in 2D.
type reciprocal struct{}

func (reciprocal) Eval(dst, _, _, _ []float64, _ float64) { clear(dst) }
func (reciprocal) Steady() bool                           { return true }
func (reciprocal) Unknowns() []int                        { return []int{2} }

func (r reciprocal) Split() (plain Function, weights []float64, rest Function) {
	return nil, make([]float64, 3), r
}

func (reciprocal) EvalFlow(dst, _, _, _ []float64, _ float64, flow [][]float64) {
	for i := range dst {
		dst[i] = 300 / flow[2][i]
	}
}

// couetteErrors returns those of what is derived from Couette's flow, by name.
func couetteErrors(t *testing.T, n int) map[string]float64 {
	const nu, torque = 0.03, 4 * math.Pi * 0.03 * 0.64 / 3
	s, errs := runTo(t, start(t, comm.Self(), couette(n, nu).Config), 0.2), map[string]float64{}
	note := func(name string, got, want float64) { errs[name] = max(errs[name], math.Abs(got-want)) }
	for b, load := range loadsOf(t, s) {
		note("load", load.Torque[2], float64(2*b-1)*torque)
		note("load", math.Hypot(load.Force[0], load.Force[1]), 0)
		note("area", load.Area, 2*math.Pi*0.4*float64(b+1))
		expectNear(t, "resolved share", load.Resolved, 1, 0)
	}
	note("energy", s.Diagnostics().KineticEnergy, math.Pi/9*(0.4096*math.Ln2-0.64*0.48+0.096))
	note("enstrophy", s.Diagnostics().Enstrophy, 2*math.Pi*0.48/9)
	surfaces, err := s.Surfaces()
	if err != nil {
		t.Fatal(err)
	}
	points := [][3]float64{{offCentre[0] + 0.3, offCentre[1]}, {offCentre[0] + 0.4, offCentre[1]}}
	for _, p := range surfaces[0] {
		note("shear", p.Normal[0]*p.Shear[1]-p.Normal[1]*p.Shear[0], -torque/(2*math.Pi*0.16))
		note("pressure", p.Pressure, surfaces[0][0].Pressure)
		points = append(points, [3]float64{p.Position[0] + 0.01*p.Normal[0], p.Position[1] + 0.01*p.Normal[1]})
	}
	values, err := s.SampleFields(points, []string{"speed", "vorticity"})
	if err != nil {
		t.Fatal(err)
	}
	if !math.IsNaN(values[0][0]) || math.Abs(values[1][0]-0.4) > 1e-15 {
		t.Errorf("the speed is %g inside a body, and %g on its surface", values[0][0], values[1][0])
	}
	for _, beside := range values[2:] {
		note("probed speed", beside[0], (0.64/0.41-0.41)/3)
		note("probed vorticity", beside[1], -2.0/3)
	}
	return errs
}

func TestOrderOfWhatIsDerivedNearBodies(t *testing.T) {
	const least = 2.7
	coarse, fine := couetteErrors(t, 48), couetteErrors(t, 192) // the error of an integral has a sign, and is erratic over one doubling
	for name := range coarse {
		rate := math.Log2(coarse[name]/fine[name]) / 2
		if t.Logf("%s: %.2e to %.2e, rate %.2f", name, coarse[name], fine[name], rate); !(rate >= least) {
			t.Errorf("%s converges at the rate %.2f", name, rate)
		}
	}
}

// The load on a body through which an exact solution passes follows from that solution inside it.
func TestLoadsOfAnUnsteadyFlow(t *testing.T) {
	const end, nodes = 0.3, 256
	f := vorticesAroundBlob(96, true, true)
	f.Bodies[0].Shape, f.Bodies[0].Centre = ball([3]float64{3, 3.3}, 1.2), &[3]float64{2, 3}
	at := func(g Function, x, y float64) float64 {
		var v [1]float64
		g.Eval(v[:], []float64{x}, []float64{y}, []float64{0}, end)
		return v[0]
	}
	var want BodyLoad
	heat := 0.0
	for i := range nodes {
		ny, nx := math.Sincos(2 * math.Pi * float64(i) / nodes)
		x, y, area, n := 3+1.2*nx, 3.3+1.2*ny, 2*math.Pi*1.2/nodes, [2]float64{nx, ny}
		slope := func(g Function, d int) float64 {
			dx, dy := 1e-5*float64(1-d), 1e-5*float64(d)
			return (at(g, x+dx, y+dy) - at(g, x-dx, y-dy)) / 2e-5
		}
		var traction [2]float64
		for c, u := range f.exact.Velocity[:2] {
			traction[c] = -at(f.exact.Pressure, x, y) * n[c]
			for d := range n {
				traction[c] += f.Viscosity * (slope(u, d) + slope(f.exact.Velocity[d], c)) * n[d]
			}
			want.Force[c] += area * traction[c]
			heat += area * n[c] * (0.1*slope(f.exact.Scalars[0], c) - at(u, x, y)*(at(f.exact.Scalars[0], x, y)-300))
		}
		want.Torque[2] += area * ((x-2)*traction[1] - (y-3)*traction[0])
	}
	got := loadsOf(t, runTo(t, start(t, comm.Self(), f.Config), end))[0]
	expectNear(t, "force along x", got.Force[0], want.Force[0], 1e-3)
	expectNear(t, "force along y", got.Force[1], want.Force[1], 1e-3)
	expectNear(t, "torque", got.Torque[2], want.Torque[2], 1e-3)
	expectNear(t, "heat flow", got.ScalarFlux[0], heat, 3e-3)
}

func TestStratifiedFluidStaysAtRestAroundAnyShape(t *testing.T) {
	for i := range 4 {
		cfg, kind := square(2, 48, [...]float64{1e-3, 10}[i/2]), [...]BoundaryKind{Wall, Outflow}[i%2]
		layers := formula(func(_, y, _ float64) float64 { return 300 + y })
		fixed := ScalarBoundary{Fixed: true, Datum: layers}
		cfg.Scalars = []Scalar{{Name: "T", Initial: layers, Buoyancy: [3]float64{0, 0.03}, Boundary: [3][2]ScalarBoundary{1: {fixed, fixed}}}}
		cfg.Force[1], cfg.Boundary[0][1].Kind = uniform(-9.81), kind
		cfg.Bodies = []Body{
			{Shape: ball([3]float64{-0.4, 0.4}, 0.3)}, {Shape: brick([3]float64{0.4, 0.3}, [3]float64{0.3, 0.1, 9}, 0.5, 0)},
			{Shape: formula(func(x, y, _ float64) float64 { return y + 0.7 + 0.1*x })},
		}
		s := runTo(t, start(t, comm.Self(), cfg), 3)
		expectNear(t, "speed", s.scales.flow, 0, 2e-4)
		weight := math.Pi * 0.09 * (9.81 - 0.03*300.4)
		expectNear(t, "buoyancy", loadsOf(t, s)[0].Force[1], weight, 1e-4*weight)
	}
}

// skewChannel is periodic, and holds Poiseuille's flow along the diagonal, between walls 2·half apart.
func skewChannel(n int, nu, half float64) Config {
	cfg := square(2, n, nu)
	cfg.Boundary = [3][2]Boundary{{{Kind: Periodic}, {Kind: Periodic}}, {{Kind: Periodic}, {Kind: Periodic}}}
	cfg.Bodies = []Body{{Shape: formula(func(x, y, _ float64) float64 { return math.Abs(x-y-0.03)/math.Sqrt2 - half }), Invert: true}}
	return cfg
}

func TestBulkVelocityThroughASkewChannel(t *testing.T) {
	const half, bulk = 0.4, 0.5
	for _, nu := range []float64{0.05, 50} {
		cfg := skewChannel(40, nu, half)
		cfg.BulkVelocity = [3]*float64{new(bulk), new(bulk)}
		s := runTo(t, start(t, comm.Self(), cfg), 0.2/nu)
		force, err := s.DrivingForce()
		if err != nil {
			t.Fatal(err)
		}
		want := 3 * nu * bulk / (half * half)
		expectNear(t, "driving force", (force[0]+force[1])/2, want, 1e-4*want)
		expectNear(t, "drag", loadsOf(t, s)[0].Force[0], want*4*math.Sqrt2*half, 5e-4*want)
		if s.Steps() > 150 {
			t.Errorf("ν = %g takes %d steps", nu, s.Steps())
		}
	}
}

// busyBodies has all that bodies may meet.
func busyBodies(dim int) Config {
	cfg := square(dim, 40-8*dim, 0.01)
	cfg.Initial.Velocity[0] = uniform(1)
	cfg.Boundary = [3][2]Boundary{{{Velocity: [3]Function{uniform(1)}}, {Kind: Outflow}}, {{Kind: Periodic}, {Kind: Periodic}}, {{Kind: Slip}, {}}}
	cfg.AMR = AMR{MaxLevel: 4 - dim, Vorticity: []float64{3, 12}, RegridEvery: 2, MaxBox: 16}
	cfg.Scalars = []Scalar{{Name: "T", Diffusivity: 0.02, Buoyancy: [3]float64{0.1}, Bounds: [2]float64{0, 1}}}
	cfg.Statistics = &Statistics{}
	cfg.Bodies = []Body{
		{Shape: ball([3]float64{-0.3, 0.9}, 0.35), Velocity: [3]Function{Func(func(_, y, _, t float64) float64 { return t * (y - 0.9) })}, Scalars: []ScalarBoundary{{true, uniform(1)}}},
		{Shape: brick([3]float64{0.3, -0.1, 0.8}, [3]float64{0.25, 0, 0.9}, 1, 0), Level: new(0)},
	}
	return cfg
}

func drivenThroughDiscs(nu float64) Config {
	cfg := skewChannel(24, nu, 0)
	cfg.Bodies, cfg.BulkVelocity[0], cfg.AMR.MaxBox = []Body{{Shape: ball([3]float64{0.9, 0.1}, 0.6)}}, new(1.0), 8
	return cfg
}

func describeBodies(t *testing.T, s *Solver) string {
	t.Helper()
	surfaces, err := s.Surfaces()
	top := s.setup.cfg.Domain.Hi[1]
	_, values, other := s.Sample([][3]float64{{0, 0.7 * top}, {0.25, 0.1 * top}, {0.9, 0.9 * top}})
	if err = errors.Join(err, other); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%x %v %x %x %x %x\n", s.Checksum(), s.Cells(), s.Diagnostics(), loadsOf(t, s), surfaces, values)
}

func TestSameBitsWithBodiesOnAnyNumberOfRanks(t *testing.T) {
	mpitest.Same(t, []int{1, 2, 3}, func(c *comm.Comm) (results string) {
		for _, cfg := range []Config{busyBodies(2), busyBodies(3), drivenThroughDiscs(0.03), drivenThroughDiscs(100)} {
			results += describeBodies(t, takeSteps(t, start(t, c, cfg), 13-4*cfg.Domain.Dim))
		}
		return results
	})
}

func restored(t *testing.T, cfg Config, from *Solver) *Solver {
	t.Helper()
	s, err := Restore(comm.Self(), cfg, cloneState(from.State()))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestRestoreWithBodiesGoesOnExactly(t *testing.T) {
	for i, cfg := range []Config{busyBodies(2), drivenThroughDiscs(0.03), drivenThroughDiscs(100)} {
		whole, pieces := start(t, comm.Self(), cfg), start(t, comm.Self(), cfg)
		for step := range 5 {
			takeSteps(t, whole, 1)
			if pieces = restored(t, cfg, takeSteps(t, pieces, 1)); describeBodies(t, pieces) != describeBodies(t, whole) {
				t.Fatalf("flow %d differs after %d steps", i, step+1)
			}
		}
	}
}

func TestRestoreWithOtherBodies(t *testing.T) {
	heated := func(levels int, shapes ...formula) Config {
		cfg := channelCylinder(0.3, levels)
		cfg.Domain.Hi[0], cfg.Domain.Cells[0], cfg.Bodies = 0.64, 64, nil
		cfg.Scalars = []Scalar{{Name: "T", Diffusivity: 1e-3, Initial: uniform(300)}}
		for _, shape := range shapes {
			cfg.Bodies = append(cfg.Bodies, Body{Shape: shape})
		}
		return cfg
	}
	here, there := ball([3]float64{0.2, 0.2}, 0.05), ball([3]float64{0.3, 0.25}, 0.08)
	s := start(t, comm.Self(), heated(0))
	for i, cfg := range []Config{heated(0, here), heated(2, here), heated(2, there), heated(1, there), heated(1)} {
		s = restored(t, cfg, takeSteps(t, s, 2))
		if noted, want := slices.ContainsFunc(s.Notes(), func(n string) bool { return strings.Contains(n, "not those of") }), i%2 == 0; noted != want {
			t.Errorf("change %d: a note %v, want %v", i, noted, want)
		}
		if takeSteps(t, s, 2); s.scales.flow > 0.7 || len(cfg.Bodies) > 0 && len(s.Cells()) != cfg.AMR.MaxLevel+1 {
			t.Errorf("change %d: a speed of %g, and the cells %v", i, s.scales.flow, s.Cells())
		}
		expectNear(t, "least T", -s.scales.below[2], 300, 1e-5)
		expectNear(t, "largest T", s.scales.above[2], 300, 1e-5)
	}
}

func TestNothingPassesAPlateOrEntersAPocket(t *testing.T) {
	for name, shape := range map[string]formula{
		"on a grid line":  func(_, y, _ float64) float64 { return math.Abs(y) },
		"through centres": func(_, y, _ float64) float64 { return math.Abs(y - 1.0/32) },
		"a ring":          func(x, y, _ float64) float64 { return math.Abs(math.Hypot(x, y+0.5) - 0.4) },
		"a squared ring":  func(x, y, _ float64) float64 { s := x*x + (y+0.5)*(y+0.5) - 0.16; return s * s },
	} {
		cfg := square(2, 32, 0.01)
		cfg.Boundary[1][1].Velocity[0], cfg.Bodies = uniform(1), []Body{{Shape: shape}}
		_, values, err := runTo(t, start(t, comm.Self(), cfg), 2).Sample([][3]float64{{0.1, -0.4}, {0, 0.9}})
		if err != nil {
			t.Fatal(err)
		}
		if behind, before := math.Hypot(values[0][0], values[0][1]), values[1][0]; !(behind < 1e-6 && before > 0.1) {
			t.Errorf("%s: the speed is %g behind it, and %g before it", name, behind, before)
		}
	}
}

func TestAHeatedBodyFillsAClosedBox(t *testing.T) {
	const gradient, diffusivity, end = 2, 0.01, 3
	var errs [2]float64
	for i := range errs {
		cfg := square(2, 48<<i, 0.01)
		cfg.Scalars = []Scalar{{Name: "T", Diffusivity: diffusivity, Initial: uniform(290), Buoyancy: [3]float64{0, 1}}}
		cfg.Force[1], cfg.Time.MaxStep = uniform(-290), 0.1
		cfg.Bodies = []Body{{Shape: ball(offCentre, 0.4), Scalars: []ScalarBoundary{{Datum: uniform(gradient)}}}}
		s := start(t, comm.Self(), cfg)
		before, flow := s.Diagnostics().ScalarTotals[0], 2*math.Pi*0.4*gradient*diffusivity
		expectNear(t, "first total", before, 290*(4-0.16*math.Pi), 1e-3)
		errs[i] = runTo(t, s, end).Diagnostics().ScalarTotals[0] - before - flow*end
		expectNear(t, "heat flow", loadsOf(t, s)[0].ScalarFlux[0], -flow, 1e-6)
	}
	if rate := math.Log2(math.Abs(errs[0] / errs[1])); !(rate >= 3.5) {
		t.Errorf("the total errs by %.2g, and converges at the rate %.2f", errs, rate)
	}
}

func TestBadBodies(t *testing.T) {
	disc := ball(offCentre, 0.4)
	for want, change := range map[string]func(*Config){
		"body.0.shape: is missing":       func(c *Config) { c.Bodies[0].Shape = nil },
		"body.0.shape: is not a number":  func(c *Config) { c.Bodies[0].Shape = formula(func(x, _, _ float64) float64 { return math.Sqrt(x) }) },
		"body.0.level":                   func(c *Config) { c.Bodies[0].Level = new(1) },
		"body.0.velocity":                func(c *Config) { c.Bodies[0].Velocity[0] = uniform(math.NaN()) },
		"body.0.scalars":                 func(c *Config) { c.Bodies[0].Scalars = make([]ScalarBoundary, 1) },
		"body: the bodies leave no":      func(c *Config) { c.Bodies[0].Shape = uniform(-1) },
		"scalar.name":                    func(c *Config) { c.Scalars = []Scalar{{Name: "solid"}} },
		"boundary: the sides and the bo": func(c *Config) { c.Bodies[0].Velocity[0] = formula(func(x, _, _ float64) float64 { return x }) },
		"fluid.bulk_velocity": func(c *Config) {
			*c = skewChannel(16, 1, 0.4)
			c.BulkVelocity = [3]*float64{new(1.0), new(0.0)}
		},
	} {
		cfg := square(2, 16, 1)
		cfg.Bodies = []Body{{Shape: disc}}
		change(&cfg)
		var setting *SettingError
		if _, err := New(comm.Self(), cfg); !errors.As(err, &setting) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for want, shape := range map[string]formula{"does not see": ball([3]float64{5, 0}, 1), "smaller than a cell": ball([3]float64{0.06, 0.06}, 0.01)} {
		cfg := square(2, 16, 1)
		cfg.Bodies = []Body{{Shape: shape}}
		if notes := start(t, comm.Self(), cfg).Notes(); len(notes) != 1 || !strings.Contains(notes[0], want) {
			t.Errorf("the notes are %q, want %s", notes, want)
		}
	}
}
