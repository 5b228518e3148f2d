package bench

import (
	"fmt"
	"math"
	"slices"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/casefile"
	"github.com/amrns/amrns/pkg/physics"
)

// effort is what only a real run can tell of a step. It does not depend on the number of ranks.
type effort struct {
	solves             solveCounts
	helmholtzReduction float64 // in one cycle
	step               float64
}

// A job is a flow to rehearse, with what real runs have told of it.
type job struct {
	physics.Config
	effort
	tagged []*pattern // by level, if it is refined
}

// A rehearsal is one rank's part in the mean step of a job.
type rehearsal struct {
	cost
	updates              float64 // of all ranks
	patches, bottomCells int
}

// atRest returns the job with a fluid at rest, which alone gives right answers without messages.
func (j *job) atRest() physics.Config {
	flow := j.Config
	flow.Initial, flow.Time.MaxStep, flow.AMR.Where = physics.Initial{}, j.step, nil
	for _, p := range j.tagged {
		flow.AMR.Where = append(flow.AMR.Where, p)
	}
	return flow
}

// rehearse runs the real solver as one rank of many, at rest. Its solves then stop as soon as they may, so they are rehearsed apart:
//
//	step = step at rest − its solves + the solves of the real run.
//
// The work is scaled up to that of the busiest rank of each level.
func (j *job) rehearse(s *standIn) (rehearsal, error) {
	solver, err := physics.New(s.Comm, j.atRest())
	if err != nil {
		return rehearsal{}, err
	}
	steps := 1
	if len(j.tagged) > 0 {
		steps = j.WithDefaults().AMR.RegridEvery
	}
	var countSolves func(steps int) solveCounts
	var updates int64
	advance := func() (err error) {
		countSolves, updates = traceSolves(solver), solver.CellUpdates()
		for taken := 0; taken < steps && err == nil; taken++ {
			err = solver.Step(math.MaxFloat64)
		}
		return err
	}
	total, err := s.count(advance, (warmUp+steps-1)/steps) // the steps that a real run measures first
	if err != nil {
		return rehearsal{}, err
	}
	r, solvesAtRest := rehearsal{updates: float64(solver.CellUpdates()-updates) / float64(steps)}, countSolves(steps)
	if len(j.tagged) == 0 { // after a regrid, further steps would time another mesh
		if total, err = s.retime(total, advance); err != nil {
			return rehearsal{}, err
		}
	}
	for _, p := range j.tagged {
		total.reduced += p.sharedBytes()
	}
	solves := newSolveRehearsal(s, j, solver)
	change, err := solves.change(solvesAtRest)
	r.cost = change.plus(1/float64(steps), total)
	mine, most := 0.0, 0.0
	for l, level := range solves.mesh.Levels {
		r.patches, r.bottomCells = r.patches+len(level.Boxes), max(r.bottomCells, solves.multigrid.BottomCells(l))
		work, substeps := workByRank(level.Layout, level.Owner, s.Size()), math.Pow(float64(solves.mesh.Ratio), float64(l))
		mine, most = mine+substeps*float64(work[s.Rank()]), most+substeps*float64(slices.Max(work))
	}
	if 2*mine > most { // or else another rehearsed rank has to tell
		r.seconds *= most / mine
	}
	return r, err
}

// modelCells returns, for the columns of a real run, the model's figures for the same ranks.
func (s *Suite) modelCells(flow *casefile.Case, m *measurement) ([]cell, error) {
	j, err := s.newJob(flow, m.effort)
	var model rehearsal
	if err == nil {
		model, err = j.rehearse(newStandIn(s.Comm.Rank(), s.Comm.Size(), 0))
	}
	if err := s.Comm.Agree(err); err != nil {
		return nil, fmt.Errorf("the model of a step: %w", err)
	}
	worst := model.worst(s.Comm)
	return []cell{
		{"model_messages", worst.messages}, {"model_bytes", worst.bytes}, {"model_reductions", worst.reductions},
		{"model_seconds", measureNetwork(s.Comm).seconds(worst, s.Comm.Size())},
	}, nil
}
