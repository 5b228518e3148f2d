package main

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/driver"
	"github.com/amrns/amrns/pkg/comm"
)

type checkCommand struct {
	caseArgument
	Geometry string `placeholder:"FILE.png" help:"Draw the bodies and the grid; in 3D, in the plane of output.slice."`
}

func (*checkCommand) Help() string {
	return `It prints the resolved case, then cells per level, the first time step and a memory estimate. For each body it says how much of its
surface the grid resolves. It writes no file but that of --geometry.

Examples:

	amrns-mpi check my-flow.toml --set amr.max_level=3
	amrns-mpi check wing.toml --geometry wing.png`
}

func (k *checkCommand) Run(c *comm.Comm, out io.Writer) error {
	if k.Geometry != "" && !strings.EqualFold(filepath.Ext(k.Geometry), ".png") {
		return driver.Refuse("--geometry %s: the name must end in .png", k.Geometry)
	}
	cs, err := k.load(c)
	if err != nil {
		return err
	}
	return driver.Check(c, cs, k.Geometry, out)
}
