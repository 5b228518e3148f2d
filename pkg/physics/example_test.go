package physics_test

import (
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/physics"
)

// A shear wave between periodic sides decays like exp(−νt). For several ranks, use [comm.Init] instead of [comm.Self].
func Example() {
	const viscosity, end = 0.1, 1.0
	wave := physics.Func(func(_, y, _, t float64) float64 { return math.Exp(-viscosity*t) * math.Sin(y) })
	periodic := [2]physics.Boundary{{Kind: physics.Periodic}, {Kind: physics.Periodic}}
	solver, err := physics.New(comm.Self(), physics.Config{
		Domain:    physics.Domain{Dim: 2, Hi: [3]float64{2 * math.Pi, 2 * math.Pi}, Cells: [3]int{32, 32}},
		Viscosity: viscosity,
		Boundary:  [3][2]physics.Boundary{periodic, periodic},
		Initial:   physics.Initial{Velocity: [3]physics.Function{wave}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for solver.Time() < end {
		if err := solver.Step(end); err != nil {
			log.Fatal(err)
		}
	}
	norms, err := solver.Errors(physics.Exact{Velocity: [3]physics.Function{wave}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("t = %g, largest error %.1e\n", solver.Time(), norms["velocity"].Linf)
	// Output: t = 1, largest error 1.5e-06
}

// Between a wall at rest and a moving one, the flow settles on u = y.
func ExampleSolver_Sample() {
	one := physics.Func(func(_, _, _, _ float64) float64 { return 1 })
	solver, err := physics.New(comm.Self(), physics.Config{
		Domain:    physics.Domain{Dim: 2, Hi: [3]float64{1, 1}, Cells: [3]int{8, 8}},
		Viscosity: 0.1,
		Boundary: [3][2]physics.Boundary{
			{{Kind: physics.Periodic}, {Kind: physics.Periodic}},
			{{Kind: physics.Wall}, {Kind: physics.Wall, Velocity: [3]physics.Function{one}}},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for solver.Steps() == 0 || solver.Diagnostics().Change > 1e-4 {
		if err := solver.Step(math.Inf(1)); err != nil {
			log.Fatal(err)
		}
	}
	names, values, err := solver.Sample([][3]float64{{0.5, 0.25}, {0.5, 0.9}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.3f and %.3f\n", names[0], values[0][0], values[1][0])
	// Output: velocity_x: 0.250 and 0.900
}

func ExampleSettingError() {
	_, err := physics.New(comm.Self(), physics.Config{
		Domain: physics.Domain{Dim: 2, Hi: [3]float64{1, 1}, Cells: [3]int{16, 16}},
		AMR:    physics.AMR{MaxLevel: 1, Ratio: 3},
	})
	if bad, ok := errors.AsType[*physics.SettingError](err); ok {
		fmt.Println(bad.Key, bad.Reason)
	}
	// Output: amr.ratio must be 2 or 4, not 3
}
