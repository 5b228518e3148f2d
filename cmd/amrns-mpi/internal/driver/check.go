package driver

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/casefile"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/picture"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/physics"
)

// Check sets a case up as a run would, and prints its settings and size. The figures are comments,
// so the whole is a case file. If geometry names a file, it draws the bodies and the grid there.
func Check(c *comm.Comm, cs *casefile.Case, geometry string, out io.Writer) error {
	solver, err := NewSolver(c, cs)
	if err != nil {
		return err
	}
	text := fmt.Appendf(cs.Resolved(), "\n# cells per level: %s\n", joinCounts(solver.Cells()))
	text = fmt.Appendf(text, "# first time step: %.6g\n", solver.NextStep(nextPlot(cs, solver.Time())))
	text = fmt.Appendf(text, "# memory estimate: %s\n", formatBytes(memoryFor(cs.Flow, solver.Cells())))
	bodies, err := describeBodies(cs, solver)
	if err != nil {
		return Advise(err)
	}
	text = append(text, bodies...)
	for _, note := range slices.Concat(cs.Warnings, plotWarnings(cs), idleWarnings(solver, cs.Flow, c.Size()), Warnings(solver)) {
		text = fmt.Appendf(text, "# warning: %s\n", strings.ReplaceAll(note, "\n", " "))
	}
	_, err = out.Write(text)
	if err = c.Agree(err); err != nil || geometry == "" {
		return err
	}
	fields, err := solver.Snapshot()
	if err != nil {
		return Advise(err)
	}
	return picture.DrawGeometry(c, geometry, fields, pictureOptions(cs, solver, cs.Output.PictureFields[0]))
}

// memoryFor scales the estimate, which knows only the static regions, to the cells that tagging gave.
func memoryFor(flow physics.Config, cells []int) float64 {
	static, bytes := flow.Estimate()
	return bytes * float64(total(cells)) / total(static)
}

func total[T int | float64](values []T) (sum T) {
	for _, v := range values {
		sum += v
	}
	return sum
}

func joinCounts(counts []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(counts), "[]"), " ", " + ")
}
