package study

import (
	"fmt"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/analysis"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/driver"
	"github.com/amrns/amrns/internal/mpitest"
	"github.com/amrns/amrns/internal/store/storetest"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// mesh describes a hierarchy on the unit square or cube. Level 1 covers [lo, hi) along every direction.
type mesh struct {
	dim, cells, ratio int
	lo, hi            float64
}

// hierarchy fills the valid cells with the averages of x²y + z + offset(name, x), and the covered ones with NaN.
func (m mesh) hierarchy(c *comm.Comm, offset func(name string, x float64) float64) *field.Hierarchy {
	h := &field.Hierarchy{Spacing: 1 / float64(m.cells), Ratio: max(m.ratio, 2)}
	domain := boxlayout.Domain{Dim: m.dim, Cells: boxlayout.Index{1, 1, 1}}.Refine(m.cells)
	layouts := []*boxlayout.Layout{boxlayout.Blocks{Domain: domain, Width: 1}.Tile(7)} // edges that cut wider cells
	if m.ratio > 0 {
		patch := domain.Box()
		for d := range m.dim {
			patch = patch.Along(d, int(m.lo*float64(m.cells)), int(m.hi*float64(m.cells)))
		}
		layouts = append(layouts, boxlayout.NewLayout(domain.Refine(m.ratio), []boxlayout.Box{patch.Refine(m.dim, m.ratio)}))
	}
	for _, layout := range layouts {
		level := field.Level{Grid: field.NewGrid(c, layout), Names: []string{"velocity_x", "velocity_y", "pressure", "dye"}}
		for range level.Names {
			f := level.Grid.New()
			level.Fields = append(level.Fields, f)
			for i := range f {
				f[i] = math.NaN()
			}
		}
		h.Levels = append(h.Levels, level)
	}
	for l, level := range h.Levels {
		width := 1 / float64(level.Grid.Cells[0])
		analysis.EachValidCell(h, l, func(p *field.Patch, cell boxlayout.Index) {
			x, y, z := (float64(cell[0])+0.5)*width, (float64(cell[1])+0.5)*width, (float64(cell[2])+0.5)*width
			for f, name := range level.Names {
				level.Fields[f][p.At(cell)] = (x*x+width*width/12)*y + z*float64(m.dim-2) + offset(name, x)
			}
		})
	}
	return h
}

func noOffset(string, float64) float64 { return 0 }

// knownOffset has the norms in knownNorms.
func knownOffset(name string, x float64) float64 {
	left := 0.0
	if x < 0.25 {
		left = 1
	}
	return map[string]float64{"velocity_x": 3 * left, "velocity_y": -1, "pressure": 100 + 4*left}[name]
}

var knownNorms = Errors{"velocity": {3, 1, 1.5}, "pressure": {3, 1.5, math.Sqrt(3)}, "dye": {}}

func TestDifferenceAveragesTheFinerDown(t *testing.T) {
	for name, pair := range map[string][2]mesh{
		"equal grids":            {{dim: 2, cells: 16}, {dim: 2, cells: 16}},
		"ratio 3":                {{dim: 2, cells: 16}, {dim: 2, cells: 48}},
		"static hierarchies":     {{2, 16, 2, 0, 0.5}, {2, 32, 2, 0, 0.5}},
		"static, ratio 3":        {{2, 16, 2, 0, 0.5}, {2, 48, 2, 0, 0.5}},
		"against a uniform grid": {{2, 16, 4, 0.125, 0.5}, {dim: 2, cells: 128}},
		"each finer somewhere":   {{2, 16, 4, 0, 0.5}, {2, 32, 2, 0.40625, 0.875}},
		"3D":                     {{3, 8, 2, 0, 0.5}, {3, 16, 2, 0.25, 0.75}},
	} {
		c := comm.Self()
		a, b := pair[0].hierarchy(c, noOffset), pair[1].hierarchy(c, knownOffset)
		for _, order := range [][2]*field.Hierarchy{{a, b}, {b, a}} {
			got, err := Difference(c, order[0], order[1])
			if err != nil || len(got) != len(knownNorms) {
				t.Fatalf("%s: %v, %v", name, got, err)
			}
			for quantity, want := range knownNorms {
				for n, x := range got[quantity].list() {
					if agrees := math.Abs(x-want.list()[n]) < 1e-12; !agrees {
						t.Errorf("%s: %s %s is %g, want %g", name, quantity, normNames[n], x, want.list()[n])
					}
				}
			}
		}
	}
}

func TestDifferenceAveragesAlongEachDirectionByItsOwnRatio(t *testing.T) {
	oblong := func(nx, ny int) *field.Hierarchy {
		widths := [3]float64{3 / float64(nx), 1 / float64(ny), 1 / float64(ny)}
		domain := boxlayout.Domain{Dim: 2, Cells: boxlayout.Index{nx, ny, 1}}
		h := storetest.Build(comm.Self(), field.Hierarchy{Spacing: widths[1], Oblong: widths, Ratio: 2}, domain, []boxlayout.Box{domain.Box()})
		storetest.Add(h, "dye", func(_ int, x, y, _ float64) float64 { return x*y + float64(ny) })
		return h
	}
	for _, cells := range [][2]int{{8, 24}, {16, 48}} {
		got, err := Difference(comm.Self(), oblong(8, 8), oblong(cells[0], cells[1]))
		if want := float64(cells[1] - 8); err != nil || math.Abs(got["dye"].Linf-want)+math.Abs(got["dye"].L1-want) > 1e-12 {
			t.Errorf("%v cells: got %v (%v), want %g", cells, got, err, want)
		}
	}
	if _, err := Difference(comm.Self(), oblong(16, 8), oblong(8, 16)); driver.ExitStatus(err) != driver.ExitBadInput {
		t.Errorf("grids that are each finer along one direction: got %v, want bad input", err)
	}
}

func TestDifferenceIsTheSameOnAnyRanks(t *testing.T) {
	mpitest.Same(t, []int{1, 3}, func(c *comm.Comm) string {
		wavy := func(_ string, x float64) float64 { return math.Sin(40 * x) }
		got, err := Difference(c, mesh{2, 16, 4, 0, 0.5}.hierarchy(c, noOffset), mesh{2, 48, 4, 0, 0.75}.hierarchy(c, wavy))
		if err != nil {
			t.Fatal(err)
		}
		return fmt.Sprintf("%x", map[string]Norms(got))
	})
}

func TestDifferenceRefusesWhatDoesNotMatch(t *testing.T) {
	c := comm.Self()
	square := func(cells int) *field.Hierarchy { return mesh{dim: 2, cells: cells}.hierarchy(c, noOffset) }
	shifted, renamed := square(16), square(16)
	shifted.Origin[1] = 1
	renamed.Levels[0].Names = []string{"a", "b", "c", "d"}
	for name, other := range map[string]*field.Hierarchy{
		"not nested": square(24), "shifted": shifted, "other fields": renamed, "3D": mesh{dim: 3, cells: 16}.hierarchy(c, noOffset),
	} {
		_, err := Difference(c, square(16), other)
		if driver.ExitStatus(err) != driver.ExitBadInput {
			t.Errorf("%s: got %v, want bad input", name, err)
		}
	}
}

// withSolid adds the mark of solid cells, which are those left of x = edge, and spoils their values.
func withSolid(h *field.Hierarchy, edge, mark float64) *field.Hierarchy {
	level := &h.Levels[0]
	solid := level.Grid.New()
	analysis.EachValidCell(h, 0, func(p *field.Patch, cell boxlayout.Index) {
		if (float64(cell[0])+0.5)*h.Spacing < edge {
			solid[p.At(cell)] = mark
			for _, f := range level.Fields {
				f[p.At(cell)] = 0
			}
		}
	})
	level.Names, level.Fields = append(level.Names, analysis.SolidName), append(level.Fields, solid)
	return h
}

func TestDifferenceLeavesOutSolidCells(t *testing.T) {
	c, coarse, fine := comm.Self(), mesh{dim: 2, cells: 16}, mesh{dim: 2, cells: 32}
	const edge = 7.0 / 32 // within the last coarse cell of the offset's step
	want := Errors{"velocity": {1, 1, 1}, "pressure": {}, "dye": {}}
	for _, pair := range [][2]*field.Hierarchy{
		{coarse.hierarchy(c, noOffset), withSolid(fine.hierarchy(c, knownOffset), edge, 1)},
		{withSolid(fine.hierarchy(c, knownOffset), 0.1, 1), withSolid(coarse.hierarchy(c, noOffset), 0.25, 1)},
	} {
		got, err := Difference(c, pair[0], pair[1])
		storetest.Must(t, err)
		if d := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-12)); d != "" {
			t.Error(d)
		}
	}
	got, err := Difference(c, withSolid(fine.hierarchy(c, noOffset), 0.25, 0.5), withSolid(fine.hierarchy(c, noOffset), 0.25, 0.25))
	if err != nil || got[analysis.SolidName].Linf != 0.25 {
		t.Errorf("a scalar called solid: %v, %v", got, err)
	}
	if _, err := Difference(c, coarse.hierarchy(c, noOffset), withSolid(fine.hierarchy(c, noOffset), 1, 1)); err == nil {
		t.Error("outputs with no fluid in common were compared")
	}
}
