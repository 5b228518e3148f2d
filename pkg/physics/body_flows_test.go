package physics

import (
	"math"
	"testing"

	"github.com/amrns/amrns/pkg/comm"
)

// channelCylinder is Schäfer and Turek's 2D-1 for a peak of 0.3, and 2D-2 for one of 1.5, with 10·2^levels cells across the cylinder.
func channelCylinder(peak float64, levels int) Config {
	inflow := formula(func(_, y, _ float64) float64 { return 4 * peak * y * (0.41 - y) / (0.41 * 0.41) })
	cfg := Config{
		Domain:    Domain{Dim: 2, Hi: [3]float64{2.2, 0.41}, Cells: [3]int{220, 41}},
		Viscosity: 1e-3,
		Initial:   Initial{Velocity: [3]Function{inflow}},
		AMR:       AMR{MaxLevel: levels},
		Bodies:    []Body{{Name: "cylinder", Shape: ball([3]float64{0.2, 0.2}, 0.05)}},
	}
	cfg.Boundary[0] = [2]Boundary{{Velocity: [3]Function{inflow}}, {Kind: Outflow}}
	return cfg
}

// BenchmarkStepWithCylinder times the same steps of 2D-2, from the same flow on the same mesh, with the cylinder and after it has gone.
func BenchmarkStepWithCylinder(b *testing.B) {
	const steps = 8
	uniform, refined := channelCylinder(1.5, 0), channelCylinder(1.5, 2)
	uniform.Domain.Cells = [3]int{880, 164}
	refined.AMR.Regions = []Region{{Level: 1, Lo: [3]float64{0.04, 0}, Hi: [3]float64{1.2, 0.41}}, {Level: 2, Lo: [3]float64{0.1, 0.1}, Hi: [3]float64{0.6, 0.3}}}
	for name, cfg := range map[string]Config{"uniform": uniform, "refined": refined} {
		b.Run(name, func(b *testing.B) {
			cfg.Time = Time{Step: 1e-3 * math.Exp2(float64(cfg.AMR.MaxLevel)), Synchronized: true}
			cfg.AMR.RegridEvery = math.MaxInt
			with := runTo(b, start(b, comm.Self(), cfg), 0.2)
			cfg.Bodies = nil
			without, err := Restore(comm.Self(), cfg, cloneState(with.State()))
			if err != nil {
				b.Fatal(err)
			}
			var seconds [2]float64
			takeSteps(b, without, steps)
			for b.Loop() {
				for i, s := range []*Solver{with, without} {
					began := b.Elapsed()
					takeSteps(b, s, steps)
					seconds[i] += (b.Elapsed() - began).Seconds()
				}
			}
			b.ReportMetric(seconds[0]/seconds[1], "with/without")
			b.ReportMetric(1e3*seconds[0]/float64(steps*b.N), "ms/step")
		})
	}
}

func cloneState(st *State) *State {
	for _, level := range st.Levels {
		for i, x := range level.Fields {
			level.Fields[i] = append(x[:0:0], x...)
		}
	}
	return st
}
