package driver

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/amrns/amrns/pkg/checkpoint"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/physics"
)

// The run's own numbers in a checkpoint.
const (
	owedPlotKey      = "run/owed_plot"
	measuredUnderKey = "run/measured_under"
	shapeFileKey     = "run/shape_file." // and a body's name
)

// save writes a checkpoint, unless this step has one, and only then drops old ones.
func (r *run) save() error {
	if r.saved == r.solver.Steps() {
		return nil
	}
	defer r.comm.Enter(r.comm.Enter(comm.IO))
	defer r.clock.noteSave(time.Now())
	if err := r.syncTables(); err != nil {
		return r.rescue(err)
	}
	return r.writeCheckpoint(r.Checkpoint.Keep)
}

// rescue saves the state after an output has failed, and returns that failure. The earlier checkpoints all stay,
// since only they can make up for lost rows.
func (r *run) rescue(failure error) error {
	if step := r.solver.Steps(); step == r.firstStep || step == r.saved {
		return failure
	}
	defer r.comm.Enter(r.comm.Enter(comm.IO))
	_ = r.syncTables() // they may be what has failed
	if err := r.writeCheckpoint(math.MaxInt); err != nil {
		r.console.warn(fmt.Sprintf("the last step may not be saved either: %v", err))
	}
	return failure
}

func (r *run) syncTables() error {
	return onRoot(r.comm, func() error { return r.eachTable((*table).sync) })
}

func (r *run) writeCheckpoint(keep int) error {
	state := r.solver.State()
	state.Numbers[owedPlotKey] = []float64{flag(r.owesPlot)}
	state.Numbers[measuredUnderKey] = []float64{float64(r.measuredUnder)}
	for _, f := range r.ShapeFiles {
		state.Numbers[shapeFileKey+f.Body] = []float64{float64(f.Checksum)}
	}
	name := fileOf(checkpointSeries, state.Step)
	if err := checkpoint.Write(r.comm, r.folder.path(name), state); err != nil {
		return err
	}
	r.saved = state.Step
	r.console.log("saved " + name)
	return onRoot(r.comm, func() error { return r.folder.rotate(keep) })
}

// recall takes the run's own numbers from a checkpoint, which need not have them.
func (r *run) recall(state *physics.State) {
	r.owesPlot, r.measuredUnder = slices.Contains(state.Numbers[owedPlotKey], 1), 0
	if hash := state.Numbers[measuredUnderKey]; len(hash) == 1 {
		r.measuredUnder = int64(hash[0])
	}
	for _, f := range r.ShapeFiles {
		if old, saved := state.Numbers[shapeFileKey+f.Body]; saved && !slices.Contains(old, float64(f.Checksum)) {
			r.console.warn(fmt.Sprintf("body %s: the content of %s has changed since the checkpoint was written", f.Body, f.Path))
		}
	}
}
