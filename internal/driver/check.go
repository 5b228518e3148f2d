package driver

import (
	"fmt"
	"io"
	"strings"

	"github.com/amrns/amrns/internal/casefile"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/physics"
)

// LoadCase reads a case on rank 0 and parses it on all, so the file may be a pipe or lie on one node alone.
func LoadCase(c *comm.Comm, nameOrPath string, sets []string) (*casefile.Case, error) {
	var text []byte
	err := onRoot(c, func() (err error) {
		text, err = casefile.Read(nameOrPath)
		return err
	})
	if err != nil {
		return nil, BadInput(err)
	}
	cs, err := casefile.Parse(nameOrPath, c.Broadcast(text, 0), sets)
	return cs, BadInput(err)
}

// Check sets a case up as a run would, and prints its settings and size. The figures are comments,
// so the whole is a case file.
func Check(c *comm.Comm, cs *casefile.Case, out io.Writer) error {
	if err := CheckMemory(c, cs.Flow); err != nil {
		return cs.Locate(err)
	}
	solver, err := physics.New(c, cs.Flow)
	if err != nil {
		return cs.Locate(err)
	}
	text := fmt.Appendf(cs.Resolved(), "\n# cells per level: %s\n", joinCounts(solver.Cells()))
	text = fmt.Appendf(text, "# first time step: %.6g\n", solver.NextStep(nextPlot(cs, solver.Time())))
	text = fmt.Appendf(text, "# memory estimate: %s\n", formatBytes(memoryFor(cs.Flow, solver.Cells())))
	for _, note := range append(plotWarnings(cs), solver.Notes()...) {
		text = fmt.Appendf(text, "# warning: %s\n", strings.ReplaceAll(note, "\n", " "))
	}
	_, err = out.Write(text)
	return c.Agree(err)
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
