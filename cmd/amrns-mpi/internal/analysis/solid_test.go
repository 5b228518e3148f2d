package analysis

import (
	"fmt"
	"math"
	"testing"

	"github.com/amrns/amrns/internal/mpitest"
	"github.com/amrns/amrns/internal/store/storetest"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// inBodies has a disc that crosses the edge of the finer level, and a slab along the top.
func inBodies(x, y float64) bool { return math.Hypot(x-0.5, y-0.3) < 0.15 || y > 0.875 }

// aroundBodies returns a snapshot whose mean is 300, and whose variance is 2, wherever there is fluid.
func aroundBodies(c *comm.Comm) *field.Hierarchy {
	m := channel(2).Mesh(c, 32, 16)
	h := hierarchy(m, nil)
	for l, level := range m.Levels {
		h.Levels[l].Grid = level.Grid
	}
	for i, name := range []string{SolidName, "mean_a", "cov_a_a"} {
		storetest.Add(h, name, func(_ int, x, y, _ float64) float64 {
			if inBodies(x, y) {
				return [3]float64{1, 0, 0}[i]
			}
			return [3]float64{0, 300, 2}[i]
		})
	}
	AverageDown(h, "mean_a", "cov_a_a")
	return h
}

func TestProfilesAreOverTheFluid(t *testing.T) {
	mpitest.Same(t, []int{1, 3}, func(c *comm.Comm) string {
		rows := Profiles(aroundBodies(c), []string{"mean_a"}, []string{"cov_a_a"}, [3]bool{true})
		if c.Rank() == 0 && len(rows) != 40 {
			t.Errorf("there are %d rows", len(rows))
		}
		for _, row := range rows {
			if sound := math.Abs(row[1]-300)+math.Abs(row[2]-2) < 1e-11; row[0] < 0.875 && !sound || row[0] > 0.875 && !math.IsNaN(row[1]) {
				t.Errorf("a row is %v", row)
			}
		}
		return fmt.Sprint(rows)
	})
}

func TestSolidCellsDoNotLeakIntoAUniformGrid(t *testing.T) {
	for level := range 3 {
		u := NewUniform(aroundBodies(comm.Self()), level)
		solid, mean, share := u.Field(SolidName), u.Field("mean_a"), 0.0
		eachCell(u.Grid, func(_ *field.Patch, at int) {
			if solid[at] != 0 && solid[at] != 1 || !(math.Abs(mean[at]-300*(1-solid[at])) < 1e-11) {
				t.Fatalf("on level %d, a cell with the mark %g holds %g", level, solid[at], mean[at])
			}
			share += solid[at] / float64(u.Count())
		})
		if want := 0.125 + math.Pi*0.15*0.15; math.Abs(share-want) > 0.01 {
			t.Errorf("on level %d, the solid's share is %g, want %g", level, share, want)
		}
	}
}

func TestExtensionFollowsTheFluidOnAnyRanks(t *testing.T) {
	mpitest.Same(t, []int{1, 3}, func(c *comm.Comm) string {
		h := aroundBodies(c)
		storetest.Add(h, "ramp", func(_ int, x, y, _ float64) float64 {
			if inBodies(x, y) {
				return 0
			}
			return 300 + x
		})
		ExtendIntoSolid(h, "ramp")
		ramp, sum := dataOf(h, "ramp")[0][0], make([]comm.Sum, 1)
		for _, p := range h.Levels[0].Grid.Patches {
			for cell := range p.Box.All {
				got := ramp[p.At(cell)]
				if sum[0].Add(got); got < 300 || cell[1] >= 28 && got != 300+(float64(cell[0])+0.5)/32 {
					t.Errorf("cell %v holds %g", cell, got)
				}
			}
		}
		c.Total(sum)
		return fmt.Sprint(sum[0].Value())
	})
}
