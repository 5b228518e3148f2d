package physics

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/amrns/amrns/internal/mpitest"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/tags"
)

// ∇·w obeys the heat equation. A step ends with a projection, so the decay is measured on w just before it.
func TestADivergenceInWDiffusesAway(t *testing.T) {
	const nu, k = 1.0, 0.02
	for l, mode := range []struct {
		gradient [2]Func // of a potential whose Laplacian is an eigenfunction of the level's heat equation
		rate     float64
	}{
		{[2]Func{ // zero on the walls
			func(x, y, _, _ float64) float64 { return 1e-3 * math.Cos(x) * math.Sin(y) },
			func(x, y, _, _ float64) float64 { return 1e-3 * math.Sin(x) * math.Cos(y) },
		}, 2},
		{[2]Func{ // flat on the interface, which bounds [π/2, 3π/2]²
			func(x, y, _, _ float64) float64 { return 1e-3 * math.Sin(2*x) * math.Cos(2*y) },
			func(x, y, _, _ float64) float64 { return 1e-3 * math.Cos(2*x) * math.Sin(2*y) },
		}, 8},
	} {
		f := box(2, 32, nu)
		f.Time.Step, f.AMR = k, AMR{MaxLevel: l, Regions: []Region{region(1, 0.25, 0.25, 0.75, 0.75)}}
		s := runTo(t, start(t, comm.Self(), f.Config), 4*k)
		r := s.mesh.Only(l)
		for d, component := range mode.gradient {
			s.setup.sampler.cellAverages(s.state.w[d][l], r.Levels[l], component, 0)
		}
		divergence := func(w []fv.Data) float64 {
			s.projection.divergence(r, w)
			return math.Sqrt(r.Integral(s.projection.rhs, fv.Squares))
		}
		before := divergence(s.state.w)
		if err := s.step(r, interval{3 * k, 4 * k}, stiffness{}); err != nil {
			t.Fatal(err)
		}
		rate := math.Log(before/divergence(s.stepper.w)) / (nu * k)
		t.Logf("level %d: rate %.4f ν", l, rate)
		if !(rate > 0.9*mode.rate) {
			t.Errorf("level %d: the divergence decays at the rate %.3g ν, not %g ν", l, rate, mode.rate)
		}
	}
}

func TestSolvabilitySumsVanishOnEachPiece(t *testing.T) {
	f := carriedVortices(32, 0.01, false)
	f.AMR = hierarchies["on walls"].amr
	s := runTo(t, start(t, comm.Self(), f.Config), 0.5)
	level, solves := s.mesh.Levels[1], 0
	piece, pieces := level.Components()
	// Each Poisson problem's right-hand side must sum to the flux of its Neumann data.
	s.Trace(func(system string, lo, _ int, _ []float64) {
		if system == "helmholtz" || lo == 0 {
			return
		}
		solves++
		excess, inflow := make([]float64, pieces), make([]float64, pieces)
		for _, p := range level.Patches {
			for i := range p.Box.All {
				excess[piece[p.ID]] += s.projection.rhs[1][p.At(i)] * level.H
			}
		}
		for _, strip := range level.Strips {
			for f, datum := range strip.Of(s.projection.datum[1]) {
				excess[piece[strip.Patch.ID]] -= datum
				inflow[piece[strip.Patch.ID]] += s.boundaries.stages[last].normal[1][strip.First+f]
			}
		}
		for _, sum := range append(excess, inflow...) {
			if !(math.Abs(sum) < 1e-12) { // of some hundred terms of size 1
				t.Errorf("%s: sums %g, net inflows %g", system, excess, inflow)
			}
		}
	})
	if runTo(t, s, 0.7); pieces != 2 || solves == 0 {
		t.Errorf("%d solves on %d pieces were checked", solves, pieces)
	}
}

func TestRandomTagsGiveNestedLevels(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		f := carriedVortices(9+random.IntN(30), 0, seed%2 == 0)
		f.AMR = AMR{MaxLevel: 3, Ratio: 2 << random.IntN(2), Efficiency: 0.1 + 0.9*random.Float64()}
		s, err := newSolver(comm.Self(), f.Config)
		if err != nil {
			t.Fatal(err)
		}
		tagged := map[int][]boxlayout.Box{}
		layouts := s.regridder.planLayouts(s.mesh, func(l int) *tags.Set {
			set, n := s.regridder.newTagSet(l), s.setup.domain(l).Cells[0]
			for range 1 + random.IntN(4) {
				cell := boxlayout.Cell(boxlayout.Index{random.IntN(n), random.IntN(n)})
				set.Add(cell)
				tagged[l] = append(tagged[l], cell)
			}
			return set
		})
		for i, layout := range layouts {
			if slices.ContainsFunc(tagged[i+1], func(b boxlayout.Box) bool { return !layout.Surrounds(b, 0) }) {
				t.Fatalf("seed %d: level %d misses a tag", seed, i+1)
			}
			for _, b := range layout.Boxes {
				if i > 0 && !layouts[i-1].Surrounds(b.Coarsen(2, f.AMR.Ratio), fv.Nesting) {
					t.Fatalf("seed %d: %v of level %d is not nested", seed, b, i+1)
				}
			}
		}
	}
}

// busyFlow uses walls, a scalar, three levels and regridding.
func busyFlow() Config {
	f := carriedVortices(24, 0.02, false)
	blob := Func(func(x, y, _, _ float64) float64 { return math.Exp(-4 * ((x-1)*(x-1) + (y-1)*(y-1))) })
	f.Scalars = []Scalar{{Name: "dye", Diffusivity: 0.01, Initial: blob, RefineGradient: []float64{0.1, 1}}}
	f.Scalars[0].Boundary[0][0].Fixed, f.Scalars[0].Boundary[1][0].Fixed = true, true
	f.AMR = AMR{MaxLevel: 2, RegridEvery: 2, MaxBox: 16}
	return f.Config
}

// plume starts from rest, with steps that are taken again, a bounded scalar, outflows under gravity, and patches.
func plume(nu float64) Config {
	f := box(2, 16, nu)
	f.Boundary = [3][2]Boundary{{{}, {Kind: Outflow}}, {{}, {Kind: Outflow}}}
	f.Boundary[0][0].Velocity[0] = Func(func(_, y, _, t float64) float64 { return math.Sin(y) * math.Sin(3*t) })
	f.Force[1] = uniform(-9.81)
	f.Scalars = []Scalar{{Name: "T", Diffusivity: nu / 2, Buoyancy: [3]float64{0, 1}, Bounds: [2]float64{0, 1}, RefineGradient: []float64{0.3}}}
	f.Scalars[0].Initial = Func(func(x, y, _, _ float64) float64 { return max(0, min(1, 4-4*math.Hypot(x-5, y-4))) })
	f.AMR = AMR{MaxLevel: 1, RegridEvery: 3, MaxBox: 8}
	return f.Config
}

// closedPlume takes classical steps.
func closedPlume() Config {
	cfg := plume(1e-3)
	cfg.Boundary, cfg.AMR.MaxLevel, cfg.Numerics.Explicit = [3][2]Boundary{{{Kind: Slip}, {}}}, 0, true
	return cfg
}

func takeSteps(t testing.TB, s *Solver, n int) *Solver {
	t.Helper()
	for range n {
		if err := s.Step(max(100, 1e3*s.setup.cfg.Time.Step)); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func TestSameBitsOnAnyNumberOfRanks(t *testing.T) {
	mpitest.Same(t, []int{1, 2, 3}, func(c *comm.Comm) (results string) {
		for _, cfg := range []Config{busyFlow(), plume(1e-3), plume(30), closedPlume(), refinedClosedPlume(), slowVortices()} {
			s := takeSteps(t, start(t, c, cfg), 5)
			results += fmt.Sprintf("%x %v %x %q\n", s.Checksum(), s.Cells(), s.Diagnostics(), s.Notes())
		}
		return results
	})
}

// haltingLid is a cavity whose lid soon stops, so that the step grows as fast as it may.
func haltingLid() Config {
	f := box(2, 16, 0.01)
	f.Boundary[1][1].Velocity[0] = Func(func(x, _, _, t float64) float64 { return math.Sin(x/2) * math.Exp(-25*t*t) })
	return f.Config
}

func TestRestoreGoesOnExactly(t *testing.T) {
	const steps = 8
	for name, cfg := range map[string]Config{"busy": busyFlow(), "halting": haltingLid(), "plume": plume(1e-3), "creeping": plume(30), "closed": closedPlume(), "closed, with levels": refinedClosedPlume(), "short steps": slowVortices()} {
		want := takeSteps(t, start(t, comm.Self(), cfg), steps).Checksum()
		s := start(t, comm.Self(), cfg)
		for range steps {
			restored, err := Restore(comm.Self(), cfg, s.State())
			if err != nil {
				t.Fatal(err)
			}
			s = takeSteps(t, restored, 1)
		}
		if s.Checksum() != want {
			t.Errorf("%s: checksum %x, want %x", name, s.Checksum(), want)
		}
	}
}

func TestAStepAllocatesNothingBetweenRegrids(t *testing.T) {
	synchronized := busyFlow()
	synchronized.Time.Synchronized = true
	for i, cfg := range []Config{busyFlow(), synchronized, plume(1e-3), plume(30), closedPlume(), refinedClosedPlume(), slowVortices()} {
		cfg.AMR.RegridEvery = 1000
		s := takeSteps(t, start(t, comm.Self(), cfg), 4)
		if n := testing.AllocsPerRun(2, func() { takeSteps(t, s, 1) }); n != 0 {
			t.Errorf("flow %d: %g allocations in a step", i, n)
		}
	}
}

func TestExplicitDiffusionAgreesWithImplicit(t *testing.T) {
	f := carriedVortices(32, 0.02, false)
	f.AMR = hierarchies["on walls"].amr
	implicit := f.errorsAt(t, 1)["velocity"]
	f.Numerics.Explicit = true
	s := runTo(t, start(t, comm.Self(), f.Config), 1)
	errs, err := s.Errors(f.exact)
	if solves := s.Multigrid()["helmholtz"].Solves; err != nil || solves > 0 || !(math.Abs(errs["velocity"].L2/implicit.L2-1) < 0.02) {
		t.Errorf("error %v against %v, with %d implicit solves (%v)", errs["velocity"], implicit, solves, err)
	}
}

// BenchmarkStep reports the cost of a cell update on a uniform periodic grid, for GePUP-E and for the classical scheme.
func BenchmarkStep(b *testing.B) {
	for _, explicit := range []bool{false, true} {
		b.Run(fmt.Sprint("explicit=", explicit), func(b *testing.B) {
			cfg := carriedVortices(256, 0.001, true).Config
			cfg.Numerics.Explicit = explicit
			s := takeSteps(b, start(b, comm.Self(), cfg), 2)
			before := s.CellUpdates()
			for b.Loop() {
				takeSteps(b, s, 1)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(s.CellUpdates()-before), "ns/update")
		})
	}
}
