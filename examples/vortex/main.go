package main

import (
	"fmt"
	"io"
	"math"
	"os"

	"github.com/amrns/amrns/pkg/checkpoint"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/physics"
)

func main() {
	c, err := comm.Init()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	// All ranks make the same calls and get the same answers and errors, so only one prints.
	out, log := io.Discard, io.Discard
	if c.Rank() == 0 {
		out, log = os.Stdout, os.Stderr
	}
	status := 0
	if err := run(c, out); err != nil {
		fmt.Fprintln(log, err)
		status = 1
	}
	comm.Finalize()
	os.Exit(status)
}

// flow is a vortex with a peak vorticity of 10 at (0.3, 0.5), in a stream of speed 1. Patches follow it.
func flow() physics.Config {
	swirl := func(x, y float64) float64 { return 5 * math.Exp(-(x*x+y*y)/0.01) }
	periodic := [2]physics.Boundary{{Kind: physics.Periodic}, {Kind: physics.Periodic}}
	return physics.Config{
		Domain:    physics.Domain{Dim: 2, Hi: [3]float64{1, 1}, Cells: [3]int{32, 32}},
		Viscosity: 1e-3,
		Boundary:  [3][2]physics.Boundary{periodic, periodic},
		Initial: physics.Initial{Velocity: [3]physics.Function{
			physics.Func(func(x, y, _, _ float64) float64 { return 1 - (y-0.5)*swirl(x-0.3, y-0.5) }),
			physics.Func(func(x, y, _, _ float64) float64 { return (x - 0.3) * swirl(x-0.3, y-0.5) }),
		}},
		AMR: physics.AMR{MaxLevel: 1, Vorticity: []float64{3}},
	}
}

func run(c *comm.Comm, out io.Writer) error {
	const file, halfway, end = "vortex.h5", 0.1, 0.2
	solver, err := physics.New(c, flow())
	if err != nil {
		return err
	}
	if err := advance(solver, halfway); err != nil {
		return err
	}
	if err := checkpoint.Write(c, file, solver.State()); err != nil {
		return err
	}
	if err := advance(solver, end); err != nil {
		return err
	}
	if err := report(solver, out); err != nil {
		return err
	}

	state, err := checkpoint.Read(c, file)
	if err != nil {
		return err
	}
	restored, err := physics.Restore(c, flow(), state)
	if err != nil {
		return err
	}
	if err := advance(restored, end); err != nil {
		return err
	}
	fmt.Fprintf(out, "restored from t = %g, same bits: %t\n", halfway, restored.Checksum() == solver.Checksum())
	return nil
}

func advance(solver *physics.Solver, until float64) error {
	for solver.Time() < until {
		if err := solver.Step(until); err != nil {
			return err
		}
	}
	return nil
}

// report reads the flow in three ways: its integrals, its values at a point, and its cells.
func report(solver *physics.Solver, out io.Writer) error {
	fmt.Fprintf(out, "t = %g, %d levels, kinetic energy %.4f\n", solver.Time(), len(solver.Cells()), solver.Diagnostics().KineticEnergy)

	names, values, err := solver.Sample([][3]float64{{0.5, 0.55}})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s at (0.5, 0.55): %.2f\n", names[0], values[0][0])

	snapshot, err := solver.Snapshot()
	if err != nil {
		return err
	}
	finest := snapshot.Levels[len(snapshot.Levels)-1]
	vorticity, _ := finest.Field("vorticity") // every 2D snapshot has it
	fmt.Fprintf(out, "peak vorticity: %.1f\n", peak(finest.Grid, vorticity))
	return nil
}

// peak returns the largest cell average on a level. Each rank holds its own patches alone.
func peak(grid *field.Grid, f field.Field) float64 {
	largest := math.Inf(-1)
	for _, patch := range grid.Patches {
		for cell := range patch.Box.All {
			largest = max(largest, f[patch.At(cell)])
		}
	}
	return grid.Comm.MaxOf(largest)
}
