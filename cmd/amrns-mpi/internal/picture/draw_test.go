package picture

import (
	"crypto/sha256"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/amrns/amrns/internal/mpitest"
	"github.com/amrns/amrns/internal/store/storetest"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

var must = storetest.Must

// tiles cuts a 2D box into squares.
func tiles(b boxlayout.Box, side int) (all []boxlayout.Box) {
	for tile := range b.Coarsen(2, side).All {
		all = append(all, boxlayout.Cell(tile).Refine(2, side).Intersect(b))
	}
	return all
}

// vortices is a dipole of strength 30 on three levels, above a thin wall layer of strength 1000.
func vortices(c *comm.Comm) *field.Hierarchy {
	box := storetest.Box
	h := storetest.Build(c, field.Hierarchy{Origin: [3]float64{-1, -1}, Spacing: 1.0 / 32, Ratio: 2, Time: 2.5, Step: 320},
		boxlayout.Domain{Dim: 2, Cells: boxlayout.Index{64, 64, 1}},
		tiles(box(0, 0, 64, 64), 32),
		slices.Concat(tiles(box(24, 32, 104, 104), 32), tiles(box(0, 0, 128, 16), 32)),
		slices.Concat(tiles(box(72, 96, 128, 160), 32), tiles(box(128, 112, 184, 176), 32), tiles(box(64, 0, 192, 16), 32)))
	storetest.Add(h, "vorticity", func(_ int, x, y, _ float64) float64 {
		blob := func(x, y float64) float64 { r := (x*x + y*y) / 0.03; return 30 * (1 - r) * math.Exp(-r) }
		return blob(x+0.2, y) - blob(x-0.2, y-0.12) + 1000*math.Sin(3*x)*math.Exp(-200*(y+1))
	})
	return h
}

// uniform is one level between walls, with one field. Its x runs from 0 to 1.
func uniform(nx, ny int, name string, f func(x float64) float64) *field.Hierarchy {
	domain := boxlayout.Domain{Dim: 2, Cells: boxlayout.Index{nx, ny, 1}}
	h := storetest.Build(comm.Self(), field.Hierarchy{Spacing: 1 / float64(nx)}, domain, tiles(domain.Box(), 64))
	storetest.Add(h, name, func(_ int, x, _, _ float64) float64 { return f(x) })
	return h
}

func sampled(t *testing.T, h *field.Hierarchy, opt Options) (*view, *raster) {
	t.Helper()
	v, err := newView(h, opt)
	must(t, err)
	return v, v.sample(comm.Self())
}

func drawn(t *testing.T, h *field.Hierarchy, opt Options) *image.Paletted {
	t.Helper()
	path := filepath.Join(t.TempDir(), "picture.png")
	must(t, Draw(comm.Self(), path, h, opt))
	img, err := readFrame(path) // which refuses one beyond the size limit
	must(t, err)
	return img
}

func TestAWindowShowsItsCellsAlone(t *testing.T) {
	h := vortices(comm.Self())
	storetest.Add(h, "ramp", func(_ int, x, y, _ float64) float64 { return x + 10*y })
	corner := func(i, j float64) [3]float64 { return [3]float64{h.Origin[0] + i*h.Spacing, h.Origin[1] + j*h.Spacing} }
	v, r := sampled(t, h, Options{Field: "ramp", Window: [2][3]float64{corner(3.5, 6), corner(20, 25.1)}})
	if want := storetest.Box(3, 6, 20, 26); v.window != want {
		t.Fatalf("it shows %v, want %v", v.window, want)
	}
	lo, hi := corner(3, 6), corner(20, 26)
	for i, got := range r.values {
		x := lo[0] + (hi[0]-lo[0])*(float64(i%v.size[0])+0.5)/float64(v.size[0])
		y := lo[1] + (hi[1]-lo[1])*(float64(i/v.size[0])+0.5)/float64(v.size[1])
		if width := h.Spacing / math.Pow(float64(h.Ratio), float64(r.levels[i])); math.Abs(got-x-10*y) > 5.501*width {
			t.Fatalf("at (%g, %g) it shows %g", x, y, got)
		}
	}
	if r.least < lo[0]+10*lo[1] || r.greatest > hi[0]+10*hi[1] || slices.Max(r.levels) == 0 {
		t.Errorf("the extremes are %g and %g, on %d finer levels", r.least, r.greatest, slices.Max(r.levels))
	}
}

func TestSameBytesOnAnyRankCount(t *testing.T) {
	path := filepath.Join(mpitest.Dir(t), "picture.png")
	mpitest.Same(t, []int{1, 2, 5}, func(c *comm.Comm) string {
		hashes := ""
		for i, h := range []*field.Hierarchy{vortices(c), storetest.Sample(c, 3, 2)} {
			must(t, Draw(c, path, h, Options{Field: []string{"", "T"}[i], SliceAxis: 1, SliceAt: 1.1}))
			data, err := os.ReadFile(path)
			must(t, err)
			hashes += fmt.Sprintf("%x ", sha256.Sum256(data))
		}
		if err := Draw(c, filepath.Join(path, "below a file.png"), vortices(c), Options{}); err == nil {
			t.Errorf("rank %d missed the failure", c.Rank())
		}
		return hashes
	})
}

func TestPixelsShowTheFinestCellOfTheSlice(t *testing.T) {
	h := storetest.Sample(comm.Self(), 3, 2)
	for axis, at := range []float64{-0.1, 1.1, -1.6} {
		v, r := sampled(t, h, Options{Field: "velocity_x", SliceAxis: axis, SliceAt: at})
		for i := 0; i < len(r.values); i += 37 {
			var point [3]float64
			point[axis] = at
			for a, pixel := range []int{i % v.size[0], i / v.size[0]} {
				lo, hi := v.extent(a)
				point[v.axes[a]] = lo + (hi-lo)*(float64(pixel)+0.500001)/float64(v.size[a])
			}
			want := 0.0
			for l, level := range h.Levels {
				var cell boxlayout.Index
				for d := range cell {
					cell[d] = int((point[d] - h.Origin[d]) / h.Spacing * float64(int(1)<<l))
				}
				for _, o := range level.Grid.Overlaps(boxlayout.Cell(cell)) {
					want = level.Fields[0][level.Grid.Patch(o.ID).At(cell)]
				}
			}
			if r.values[i] != want {
				t.Fatalf("at %v: got %v, want %v", point, r.values[i], want)
			}
		}
	}
}

func TestColoursAndOutlinesAreInTheirPlaces(t *testing.T) {
	img := drawn(t, vortices(comm.Self()), Options{})
	at := func(x, y float64) uint8 {
		return img.ColorIndexAt(left+int((x+1)/2*maxHeight), top+maxHeight-1-int((y+1)/2*maxHeight))
	}
	for _, test := range []struct {
		what      string
		got, want uint8
	}{
		{"positive wall layer", at(0.4, -0.999), shade(1)},
		{"fluid at rest", at(0.8, 0.8), shade(0.5)},
		{"edge of level 1", at(-0.625, 0.3), outlineColour(1)},
		{"edge of level 2", at(-0.4375, 0.1), outlineColour(2)},
	} {
		if test.got != test.want {
			t.Errorf("%s: colour %d, want %d", test.what, test.got, test.want)
		}
	}
	if positive, negative := at(-0.2, 0.01), at(0.2, 0.12); positive < shade(0.8) || negative > shade(0.2) {
		t.Errorf("the wall layer has washed out the vortices: colours %d and %d", positive, negative)
	}
}

func TestAUniformGridHasNoPatchLines(t *testing.T) {
	if slices.Contains(drawn(t, uniform(256, 128, "T", math.Exp), Options{Field: "T"}).Pix, outlineColour(0)) {
		t.Error("its patches are outlined")
	}
}

func TestScaleSuitsTheField(t *testing.T) {
	for _, test := range []struct {
		name string
		f    func(x float64) float64
		want scale
	}{
		{"vorticity", func(x float64) float64 { return 2.9 * x }, scale{-3, 3, true}},
		{"vorticity", func(x float64) float64 { return x + 900*math.Exp(-300*x) }, scale{-1, 1, true}},
		{"vorticity", func(float64) float64 { return 0 }, scale{-1, 1, true}},
		{"pressure", func(x float64) float64 { return 101300 + 50*x }, scale{101300, 101350, false}},
		{"velocity_x", func(x float64) float64 { return -10 - 2*x }, scale{-12, -10, false}},
		{"signed", func(x float64) float64 { return 7*x - 2 }, scale{-5, 5, true}},
		{"dye", func(x float64) float64 { return 1.02*x - 0.01 }, scale{0, 1, false}},
		{"dye", func(x float64) float64 { return math.Max(0, 1-math.Floor(100*x)) }, scale{0, 1, false}},
		{"dye", func(float64) float64 { return 0 }, scale{0, 1, false}},
		{"T", func(x float64) float64 { return 290 + 20*x }, scale{290, 310, false}},
		{"T", func(x float64) float64 { return 4 + 1e-15*x }, scale{2, 6, false}},
	} {
		opt := Options{Field: test.name}
		v, r := sampled(t, uniform(200, 4, test.name, test.f), opt)
		if got := chooseScale(v, r, opt); got != test.want {
			t.Errorf("%s from %v to %v: got %v, want %v", test.name, r.least, r.greatest, got, test.want)
		}
		opt.Range = [2]float64{-2, 7}
		if got := chooseScale(v, r, opt); got != (scale{-2, 7, false}) {
			t.Errorf("the given range became %v", got)
		}
	}
}

func TestAwkwardFieldsAndShapesAreDrawn(t *testing.T) {
	for _, cells := range [][2]int{{512, 8}, {8, 512}, {1, 1}, {3000, 5}} {
		for _, size := range []float64{math.MaxFloat64, 5e-324, math.NaN(), math.Inf(1)} {
			h := uniform(cells[0], cells[1], "f", func(x float64) float64 { return size * math.Sin(9*x) })
			img := drawn(t, h, Options{Field: "f", Title: strings.Repeat("long ", 99)})
			if marked := slices.Contains(img.Pix, uint8(invalid)); marked == finite(size) {
				t.Errorf("%v cells of size %v: marked as not finite: %v", cells, size, marked)
			}
		}
	}
}

func TestVectorsShowTheirMagnitude(t *testing.T) {
	h := uniform(4, 4, "velocity_x", func(float64) float64 { return -3 })
	storetest.Add(h, "velocity_y", func(int, float64, float64, float64) float64 { return 4 })
	for _, name := range []string{"velocity", "speed"} {
		if _, r := sampled(t, h, Options{Field: name}); r.least != 5 || r.greatest != 5 {
			t.Errorf("%s: got %v to %v, want 5", name, r.least, r.greatest)
		}
	}
	if _, err := newView(h, Options{Field: "dye"}); err == nil || !strings.Contains(err.Error(), "only velocity_x, velocity_y") {
		t.Errorf("an unknown field gave %v", err)
	}
}

func labels(marks []tick) string {
	var all []string
	for _, mark := range marks {
		all = append(all, mark.label)
	}
	return strings.Join(all, " ")
}

func TestTicks(t *testing.T) {
	for want, ends := range map[string][2]float64{
		"−1 −0.5 0 0.5 1":       {-1, 1},
		"299.999 300 300.001":   {299.9985, 300.0015},
		"0 5e−6 1e−5 1.5e−5":    {0, 1.6e-5},
		"0 50000 100000 150000": {0, 1.6e5},
		"0 5e6 1e7 1.5e7":       {0, 1.6e7},
	} {
		if got := labels(ticks(ends[0], ends[1], 5)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func BenchmarkDraw(b *testing.B) {
	c, path := comm.Self(), filepath.Join(b.TempDir(), "picture.png")
	h := vortices(c)
	for b.Loop() {
		must(b, Draw(c, path, h, Options{}))
	}
}
