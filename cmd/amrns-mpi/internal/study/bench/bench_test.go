package bench

import (
	"fmt"
	"image/png"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/driver"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/study"
	"github.com/amrns/amrns/internal/mpitest"
	"github.com/amrns/amrns/pkg/comm"
)

// The benchmarks check their own answers. These tests add what does not depend on a clock.

func suite(sets ...string) *Suite { return &Suite{Comm: comm.Self(), Sets: sets} }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// within expects a column's values in [lo, hi], from some row on.
func within(t *testing.T, table *Table, firstRow int, column string, lo, hi float64) {
	t.Helper()
	if len(table.rows) <= firstRow {
		t.Fatalf("too few rows:\n%v", table)
	}
	for _, row := range table.rows[firstRow:] {
		if x := table.number(row, column); math.IsNaN(x) || x < lo || x > hi {
			t.Errorf("%s is %g, want %g to %g:\n%v", column, x, lo, hi, table)
		}
	}
}

func TestKernelsAreSavedAndDrawn(t *testing.T) {
	table, err := suite().Kernels([]int{8, 22}, time.Microsecond)
	must(t, err)
	dir := t.TempDir()
	stem, err := table.Save(dir)
	must(t, err)
	if saved := table.savedRows(dir); len(saved) != 14 || !slices.EqualFunc(saved, table.rows, slices.Equal) {
		t.Errorf("saved %v of\n%v", saved, table)
	}
	picture, err := os.ReadFile(stem + ".png")
	must(t, err)
	_, err = png.Decode(strings.NewReader(string(picture)))
	must(t, err)
}

func TestPoissonIsFourthOrder(t *testing.T) {
	table, err := suite().Poisson([]int{64, 128}, "")
	must(t, err)
	within(t, table, 1, "error", 0, table.number(table.rows[0], "error")/14)
}

func TestBothFlowsOfTheContestConverge(t *testing.T) {
	table, err := suite().Accuracy(Contest{Flow: "taylor-green", Cells: []int{32, 64}})
	must(t, err)
	within(t, table, 1, "rate", 3.8, 4.3)
	table, err = suite("time.end=0.1", "fluid.viscosity=0.01").Accuracy(Contest{Flow: "shear-layer", Cells: []int{32, 64}, Reference: 128})
	must(t, err)
	within(t, table, 1, "rate", 3, 6)
}

func TestPeersMayGiveValuesAtCentres(t *testing.T) {
	const n = 32
	j, err := suite().newJudge(Contest{Flow: "taylor-green", Cells: []int{n}})
	must(t, err)
	want := math.Exp(-0.02*math.Pi*math.Pi) * math.Sin(2*math.Pi*7.5/n) * math.Cos(2*math.Pi*1.5/n)
	if average, centre := j.averages(n)[0][7+n], centres(j.averages(n), n)[0][7+n]; math.Abs(centre-want) > 3e-5 || math.Abs(average-want) < 2e-3 {
		t.Errorf("the average is %g and the centre %g, which should be %g", average, centre, want)
	}
}

func TestAReferenceAveragesOntoAnyGrid(t *testing.T) {
	exact, err := suite().newJudge(Contest{Flow: "taylor-green", Cells: []int{16}})
	must(t, err)
	reference := judge{reference: exact.averages(64), cells: 64}
	for _, n := range []int{16, 27} {
		must(t, checkBelow("the distance from the exact averages", distance(reference.averages(n), exact.averages(n)), 1e-9))
	}
}

func TestAWrongAnswerFailsTheBenchmark(t *testing.T) {
	_, err := suite("fluid.force=[1, 0]").Steps(Sizes{Uniform: []int{32}}, 1)
	if err == nil || !strings.Contains(err.Error(), "wrong answer") || driver.ExitStatus(err) != driver.ExitFailed {
		t.Errorf("got %v", err)
	}
}

func TestMemoryOfAllFlows(t *testing.T) {
	table, err := suite().Memory(Sizes{Uniform: []int{64}, ThreeLevels: []int{32}, Uniform3D: []int{16}})
	must(t, err)
	within(t, table, 0, "heap_per_cell", 100, 2000)
}

func TestRegridsLeaveNothingBehind(t *testing.T) {
	table, err := suite().Regrids(16, 100)
	must(t, err)
	peak := func(rows [][]string) (most float64) {
		for _, row := range rows {
			most = max(most, table.number(row, "heap_bytes"))
		}
		return most
	}
	within(t, table, 10, "heap_bytes", 0, 1.2*peak(table.rows[:10]))
}

func TestPlansAreBalanced(t *testing.T) {
	table, err := suite().Plans(2000, 0, []int{64})
	must(t, err)
	within(t, table, 0, "imbalance", 0, 0.1)
}

func TestARegridOfALargeJobTakesLittleMemory(t *testing.T) {
	regrid, err := suite().rehearseRegrid(1024, 16384)
	must(t, err)
	if share := float64(regrid.layout.Count()) / (1 << 33); share < 0.5 || share > 0.5/0.8 {
		t.Errorf("%.2f of the cube is refined", share)
	}
	must(t, checkBelow("what the regrid allocates", regrid.allocated, 200e6))
	must(t, checkBelow("the cells at the bottom", float64(regrid.bottomCells), 1024))
}

func TestModelPredictsTheCountsOfRealRuns(t *testing.T) {
	dir := mpitest.Dir(t)
	for _, run := range []struct {
		mode       string
		dim, cells int
		ranks      []int
		off        float64
	}{{"strong", 2, 160, []int{2, 5}, 0.1}, {"weak", 3, 16, []int{4}, 0.1}, {"amr", 2, 64, []int{3}, 0.25}} {
		rows := mpitest.Run(t, run.ranks, func(c *comm.Comm) string {
			s := &Suite{Comm: c, Sets: []string{"amr.max_box=32"}, Runner: study.Runner{Dir: dir}}
			table, err := s.Scaling(run.mode, run.dim, run.cells, 4)
			must(t, err)
			if c.Rank() != 0 {
				return ""
			}
			last := len(table.rows) - 1
			for _, count := range []string{"messages", "bytes", "reductions"} {
				counted := table.number(table.rows[last], count)
				within(t, table, last, "model_"+count, (1-run.off)*counted, (1+run.off)*counted)
			}
			_, err = table.Save(dir)
			must(t, err)
			return format(len(table.rows))
		})
		if !slices.Equal(rows, []string{"1", "2"}[:len(run.ranks)]) {
			t.Errorf("%s: the sweep had %v rows", run.mode, rows)
		}
	}
}

func TestTheModelsCountsDoNotDependOnTheClock(t *testing.T) {
	s := suite("amr.max_box=32")
	for _, w := range []workload{uniform, threeLevels} {
		flow, err := s.load(w, 64)
		must(t, err)
		m, err := s.measure(flow, 4)
		must(t, err)
		j, err := s.newJob(flow, m.effort)
		must(t, err)
		counts := func(patience float64) string {
			rank := newStandIn(1, 3, 0)
			rank.patience = patience
			r, err := j.rehearse(rank)
			must(t, err)
			return fmt.Sprintf("%.10g", []float64{r.messages, r.bytes, r.reductions, r.reduced, r.updates, float64(r.patches)})
		}
		if slow, fast := counts(0), counts(math.Inf(1)); slow != fast {
			t.Errorf("%s: a slow machine counts %s, and a fast one %s", flow.Name, slow, fast)
		}
	}
}

func TestSixteenRanksSendAtMost500Messages(t *testing.T) {
	table, err := suite("amr.max_box=128").Project(Projection{Modes: []string{"strong"}, Ranks: []int{16}, WeakCells: 128, StrongCells: 512, Network: Network{0, 1}})
	must(t, err)
	within(t, table, 0, "messages", 100, 500)
}

func TestASweepRefusesAnotherChecksum(t *testing.T) {
	var table Table
	table.add(cell{"ranks", 2}, cell{"ns_per_update", 125.0}, cell{"efficiency", 1}, cell{"checksum", "a"}, cell{"settings", "s"})
	if err := table.mergeSweep([][]string{{"1", "100", "1", "b", "s"}}, true); err == nil {
		t.Error("the checksums differ, but there is no error")
	}
	must(t, table.mergeSweep([][]string{{"1", "100", "1", "a", "s"}, {"2", "1", "1", "old", "s"}, {"4", "1", "1", "c", "other"}}, true))
	within(t, &table, 1, "efficiency", 0.8, 0.8)
}

func TestWeakProjectionKeepsReductionsAndBottom(t *testing.T) {
	table, err := suite().Project(Projection{Modes: []string{"strong", "weak"}, Ranks: []int{16, 1024}, WeakCells: 32, StrongCells: 256, Network: Network{1e-6, 1e9}})
	must(t, err)
	reductions := table.number(table.rows[0], "reductions")
	within(t, table, 0, "reductions", reductions, reductions)
	within(t, table, 0, "bottom_cells", 1, 256)
}
