package physics

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/amrns/amrns/pkg/comm"
)

var (
	sceneCount = flag.Int("scenes", 11, "how many random scenes to run, each at one cell Reynolds number")
	firstScene = flag.Int("first-scene", 0, "the seed of the first")
)

// A formula is a Function that does not depend on time.
type formula func(x, y, z float64) float64

func (f formula) Eval(dst, x, y, z []float64, _ float64) {
	for i := range dst {
		dst[i] = f(x[i], y[i], z[i])
	}
}

func (formula) Steady() bool { return true }

func ball(centre [3]float64, radius float64) formula {
	return func(x, y, z float64) float64 {
		return math.Hypot(math.Hypot(x-centre[0], y-centre[1]), z-centre[2]) - radius
	}
}

// brick returns the distance from a box that is turned about z, and then about x.
func brick(centre, half [3]float64, yaw, roll float64) formula {
	s, c := math.Sincos(yaw)
	s2, c2 := math.Sincos(roll)
	return func(x, y, z float64) float64 {
		x, y, z = x-centre[0], y-centre[1], z-centre[2]
		y, z = c2*y+s2*z, c2*z-s2*y
		x, y, z = math.Abs(c*x+s*y)-half[0], math.Abs(c*y-s*x)-half[1], math.Abs(z)-half[2]
		return math.Hypot(math.Hypot(max(x, 0), max(y, 0)), max(z, 0)) + min(max(x, y, z), 0)
	}
}

// randomScene has overlapping balls, bricks and plates of no thickness, some of them on the grid's lines, in a stream that is
// started at once and then left alone. Its finest cells are 1 wide, and its speed is about 1. Every fourth scene is in 3D.
// It has at least so many finer levels.
func randomScene(seed, levels int) Config {
	r := rand.New(rand.NewPCG(uint64(seed), 15))
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*r.Float64() }
	dim, n := 2, 40+r.IntN(9)
	if seed%4 == 3 {
		dim, n = 3, 22+r.IntN(5)
	}
	cfg := Config{Domain: Domain{Dim: dim}, Viscosity: math.Pow(10, 2-float64(seed%11)/2)}
	cfg.Initial = Initial{Velocity: [3]Function{uniform(1), uniform(0.3)}, Noise: 0.05, Seed: seed}
	if dim == 2 && r.IntN(4) == 0 {
		cfg.AMR.MaxLevel = 1
	}
	cfg.AMR.MaxLevel = max(cfg.AMR.MaxLevel, levels)
	for d := range dim {
		cfg.Domain.Cells[d], cfg.Domain.Hi[d] = n, float64(n<<cfg.AMR.MaxLevel)
		kind := [...]BoundaryKind{Periodic, Periodic, Wall, Slip}[min(d, 1)*r.IntN(4)]
		cfg.Boundary[d] = [2]Boundary{{Kind: kind}, {Kind: kind}}
	}
	if r.IntN(5) == 0 {
		cfg.Domain.Hi[r.IntN(dim)] *= between(1.2, 3)
	}
	for range 1 + r.IntN(4) {
		var centre, half [3]float64
		size, yaw, roll, aligned := 0.22*float64(n), between(0, math.Pi), between(0, math.Pi)*float64(dim-2), r.IntN(4) == 0
		half[2] = 100
		for d := range dim {
			if centre[d], half[d] = between(0.25, 0.75)*cfg.Domain.Hi[d], between(0.5, size); r.IntN(4) == 0 {
				centre[d] = between(0, cfg.Domain.Hi[d])
			}
			if aligned {
				centre[d], half[d], yaw, roll = math.Round(2*centre[d])/2, math.Round(half[d]), 0, 0
			}
		}
		shape := ball(centre, between(0.3, 1.3*size))
		if kind := r.IntN(3); kind > 0 {
			half[r.IntN(dim)] *= float64(kind - 1)
			shape = brick(centre, half, yaw, roll)
		}
		cfg.Bodies = append(cfg.Bodies, Body{Shape: shape})
	}
	return cfg
}

func TestRandomScenesGainNoEnergy(t *testing.T) {
	for seed := *firstScene; seed < *firstScene+*sceneCount; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			cfg := randomScene(seed, 0)
			playScene(t, start(t, comm.Self(), cfg), 80>>cfg.AMR.MaxLevel)
		})
	}
}

func TestRandomScenesGainNoEnergyWhenSubcycled(t *testing.T) {
	for seed := *firstScene; seed < *firstScene+*sceneCount; seed += 4 { // those in 2D
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			playScene(t, startSubcycled(t, randomScene(seed, 2)), 60)
		})
	}
}

func playScene(t *testing.T, s *Solver, steps int) {
	const rest = 1e-9 // of the first energy
	const slack, leastGain, leastStep = 1.001, 4, 0.1
	cfg := &s.setup.cfg
	first := s.Diagnostics().KineticEnergy
	least, growth := first, 0.0
	for step := 0; step < steps && least > rest*first; step++ {
		if err := s.Step(1e6); err != nil {
			t.Fatal(err)
		}
		energy := s.Diagnostics().KineticEnergy
		if least, growth = min(least, energy), max(growth, energy/least); !(growth <= slack) {
			t.Fatalf("ν = %.2g: the energy has grown by %.3g after %d steps", cfg.Viscosity, growth-1, step+1)
		}
	}
	allowed := min(s.scales.courantStep(), stiffNumber*s.setup.diffusionTime(s.mesh)/cfg.Viscosity)
	if s.LastStep() < leastStep*allowed {
		t.Errorf("the step has stalled at %.2g of what the speed and the viscosity allow", s.LastStep()/allowed)
	}
	gain := min(coldGain(t, s), s.Multigrid()["projection"].Reduction)
	if t.Logf("%dD, ν = %.2g: t = %.3g, energy %.2g of the first, most in a step %.5f, multigrid gains %.1f", cfg.Domain.Dim, cfg.Viscosity, s.Time(), least/first, growth, gain); gain < leastGain {
		t.Errorf("multigrid gains only %.1f in a cycle", gain)
	}
}

// coldGain returns what a cycle gains, on average, in the projection of a random field to a millionth.
func coldGain(t *testing.T, s *Solver) float64 {
	all, r := s.mesh.All(), rand.New(rand.NewPCG(1, 2))
	for _, w := range s.state.w {
		eachValue(s.mesh, func(l, at int) { w[l][at] = r.Float64() })
		s.setup.bodies.Mask(all, w)
		all.AverageDown(w)
	}
	if err := s.projection.findPotential(all, s.state.w, s.mesh.New(), s.boundaries.at(all, s.Time()), 1e-6); err != nil {
		t.Fatal(err)
	}
	return math.Exp(s.linear.latest.gain / float64(s.linear.latest.cycles))
}
