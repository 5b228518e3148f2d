package physics

import (
	"math"
	"testing"

	"github.com/amrns/amrns/internal/mpitest"
	"github.com/amrns/amrns/pkg/comm"
)

// startSubcycled starts a flow with bodies that is subcycled whatever that gains.
func startSubcycled(t *testing.T, cfg Config) *Solver {
	t.Helper()
	s, err := newSolver(comm.Self(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	s.setup.bodies.alone, s.setup.cfg.Time.Synchronized = true, false
	*s.totals = *newTotals(s.setup, s.scales)
	if err := s.initialize(); err != nil {
		t.Fatal(err)
	}
	return s
}

// runSubcycled is runTo, and returns the share of the steps that were subcycled.
func runSubcycled(t *testing.T, s *Solver, end float64) float64 {
	t.Helper()
	subcycled, first := 0.0, s.Steps()
	for s.Time() < end {
		if err := s.Step(end); err != nil {
			t.Fatal(err)
		}
		if s.state.bodies.split {
			subcycled++
		}
	}
	return subcycled / float64(s.Steps()-first)
}

func TestOrderOfSubcycledLevelsWithABody(t *testing.T) {
	t.Parallel()
	var errs [2]map[string]Norms
	for i := range errs {
		f := vorticesAroundBlob(40<<i, true, true)
		f.AMR = AMR{MaxLevel: 1, Efficiency: 1, Regions: []Region{region(1, 0, 0.1, 0.9, 1)}}
		s := startSubcycled(t, f.Config)
		share := runSubcycled(t, s, 0.4)
		if cells := s.Cells(); 100*cells[1] != 4*81*cells[0] {
			t.Fatalf("the body has changed the levels: %v", cells)
		}
		var err error
		if errs[i], err = s.Errors(f.exact); err != nil || share < 0.6 {
			t.Fatalf("%.2f of the steps were subcycled: %v", share, err)
		}
	}
	for field, least := range map[string]float64{"velocity": 3.5, "T": 3.5, "pressure": 2.5} {
		a, b := errs[0][field], errs[1][field]
		rate := math.Log2(min(a.Linf/b.Linf, a.L1/b.L1))
		if t.Log(field, a, b, rate); !(rate >= least) {
			t.Errorf("the errors of %s, %v and %v, fall at the rate %.2f", field, a, b, rate)
		}
	}
}

// longChannel has a warm cylinder, 4 cells across on level 0.
func longChannel() Config {
	cfg := channelCylinder(0.3, 2)
	cfg.Domain.Hi[0], cfg.Domain.Cells = 6.15, [3]int{240, 16}
	cfg.AMR = AMR{MaxLevel: 2, MaxBox: 32}
	cfg.Scalars = []Scalar{{Name: "T", Diffusivity: 1e-3, Initial: uniform(300)}}
	cfg.Scalars[0].Boundary[0][0] = ScalarBoundary{true, uniform(300)}
	cfg.Bodies[0].Scalars = []ScalarBoundary{{true, uniform(301)}}
	return cfg
}

func TestSubcyclingKeepsTheLoadsOnABody(t *testing.T) {
	t.Parallel()
	cfg := longChannel()
	subcycled := start(t, comm.Self(), cfg)
	cfg.Time.Synchronized = true
	synchronized := runTo(t, start(t, comm.Self(), cfg), 6)
	if share := runSubcycled(t, subcycled, 6); share < 0.75 || worthSubcycling*float64(subcycled.CellUpdates()) > float64(synchronized.CellUpdates()) {
		t.Errorf("%.2f of the steps were subcycled, with %d cell updates against %d", share, subcycled.CellUpdates(), synchronized.CellUpdates())
	}
	got, want := loadsOf(t, subcycled)[0], loadsOf(t, synchronized)[0]
	expectNear(t, "drag", got.Force[0], want.Force[0], 1e-3*want.Force[0])
	expectNear(t, "heat flux", got.ScalarFlux[0], want.ScalarFlux[0], 1e-3*math.Abs(want.ScalarFlux[0]))
}

// A force drives the flow through a slot that the coarse levels see as narrower, or as closed. If they set its flow rate,
// the energy would be off by a third or more. Nor may the long waves that a solve leaves shrink the step.
func TestFlowThroughASlot(t *testing.T) {
	t.Parallel()
	for _, width := range []float64{3, 6} { // in the finest cells
		cfg := Config{Domain: Domain{Dim: 2, Hi: [3]float64{512, 64}, Cells: [3]int{128, 16}}, Viscosity: 0.3, Force: [3]Function{uniform(2e-3)}}
		cfg.Boundary[0], cfg.AMR.MaxLevel = [2]Boundary{{Kind: Periodic}, {Kind: Periodic}}, 2
		for _, y := range []float64{-width/2 - 50, width/2 + 50} {
			cfg.Bodies = append(cfg.Bodies, Body{Shape: brick([3]float64{100.3, 32 + y}, [3]float64{1, 50, 100}, 0, 0)})
		}
		flows := []*Solver{startSubcycled(t, cfg), nil}
		cfg.Time.Synchronized = true
		flows[1] = start(t, comm.Self(), cfg)
		for _, s := range flows {
			for s.Time() < 150 {
				if err := s.Step(150); err != nil || s.Steps() > 60 {
					t.Fatalf("t = %g after %d steps: %v", s.Time(), s.Steps(), err)
				}
			}
		}
		want := flows[1].Diagnostics().KineticEnergy
		expectNear(t, "energy", flows[0].Diagnostics().KineticEnergy, want, 0.01*want)
	}
}

func TestBodiesAreSubcycledOnlyWhereThatPays(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*Config)
		want   bool
	}{
		"a long channel":  {func(*Config) {}, true},
		"a short one":     {func(c *Config) { c.Domain.Hi[0], c.Domain.Cells[0] = 0.82, 32 }, false},
		"mostly refined":  {func(c *Config) { c.AMR.Regions = []Region{region(2, 0, 0, 5, 0.41)} }, false},
		"a coarse body":   {func(c *Config) { c.Bodies[0].Level, c.AMR.Vorticity = new(0), []float64{5} }, true},
		"not asked for":   {func(c *Config) { c.Time.Synchronized = true }, false},
		"no plain means":  {func(c *Config) { c.AMR.Sync = SyncAverage }, false},
		"a level, alone ": {func(c *Config) { c.AMR.MaxLevel = 0 }, false},
	} {
		cfg := longChannel()
		if c.change(&cfg); start(t, comm.Self(), cfg).setup.bodies.alone != c.want {
			t.Errorf("%s: subcycled is %v", name, !c.want)
		}
	}
}

// followedWake is regridded while it is subcycled.
func followedWake() Config {
	cfg := longChannel()
	cfg.AMR.Vorticity, cfg.AMR.RegridEvery, cfg.Statistics = []float64{3.5, 4}, 2, &Statistics{}
	return cfg
}

func TestSameBitsWithSubcycledBodies(t *testing.T) {
	mpitest.Same(t, []int{1, 2, 3}, func(c *comm.Comm) string {
		s := takeSteps(t, start(t, c, followedWake()), 22)
		if !s.state.bodies.split {
			t.Error("the last step was not subcycled")
		}
		return describeBodies(t, s)
	})
}

func TestRestoreWithSubcycledBodies(t *testing.T) {
	t.Parallel()
	cfg, regridded := followedWake(), false
	whole, pieces := start(t, comm.Self(), cfg), start(t, comm.Self(), cfg)
	for step := range 24 {
		before := whole.mesh
		regridded = takeSteps(t, whole, 1).mesh != before && whole.state.bodies.split || regridded
		if pieces = restored(t, cfg, takeSteps(t, pieces, 1)); describeBodies(t, pieces) != describeBodies(t, whole) {
			t.Fatalf("the flow differs after %d steps", step+1)
		}
	}
	if !regridded {
		t.Error("no regrid came before a subcycled step")
	}
	// The setting may change both ways.
	want := loadsOf(t, runTo(t, whole, 4))[0].Force[0]
	cfg.Time.Synchronized = true
	pieces = runTo(t, restored(t, cfg, pieces), 2.5)
	cfg.Time.Synchronized = false
	if pieces = restored(t, cfg, pieces); runSubcycled(t, pieces, 4) == 0 {
		t.Error("the levels stay synchronized")
	}
	expectNear(t, "drag", loadsOf(t, pieces)[0].Force[0], want, 1e-3*want)
}
