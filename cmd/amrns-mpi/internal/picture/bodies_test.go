package picture

import (
	"image"
	"math"
	"path/filepath"
	"testing"

	"github.com/amrns/amrns/internal/store/storetest"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// discAndPlate has a disc of radius 0.2, and a plate along x = 0.8.
func discAndPlate(x, y float64) float64 { return min(math.Hypot(x-0.4, y-0.5)-0.2, math.Abs(x-0.8)) }

// aroundBodies returns a field that is 5 in the fluid, and −1000 in the solid cells.
func aroundBodies() (*field.Hierarchy, Options) {
	const cells = 32
	h := uniform(cells, cells, "zero", func(float64) float64 { return 0 })
	for name, values := range map[string][2]float64{solidName: {0, 1}, "T": {5, -1000}} {
		storetest.Add(h, name, func(_ int, x, y, _ float64) float64 {
			if discAndPlate(x, y) < 0.5/cells {
				return values[1]
			}
			return values[0]
		})
	}
	return h, Options{Field: "T", Range: [2]float64{0, 10}, Bodies: func(dst, x, y, _ []float64) {
		for i := range dst {
			dst[i] = discAndPlate(x[i], y[i])
		}
	}}
}

// checkBodies requires the bodies' true outline, and calls fluid for the colours beyond it.
func checkBodies(t *testing.T, img *image.Paletted, fluid func(colour uint8) bool) {
	t.Helper()
	const side = maxHeight
	inked := 0
	for i := range side * side {
		x, y := i%side, i/side
		pixels, colour := side*discAndPlate((float64(x)+0.5)/side, 1-(float64(y)+0.5)/side), img.ColorIndexAt(left+x, top+y)
		if pixels < -2 && colour != bodyGrey || pixels > 1 && !fluid(colour) {
			t.Fatalf("%g pixels from the surface, the colour is %d", pixels, colour)
		}
		if colour == ink {
			inked++
		}
	}
	if least := side * (1 + 4*math.Sqrt2*0.2); float64(inked) < least-4 {
		t.Errorf("the outline has %d pixels, and needs %g", inked, least)
	}
}

func TestSolidCellsDoNotColourTheFluid(t *testing.T) {
	h, opt := aroundBodies()
	if _, r := sampled(t, h, opt); r.least != 5 || r.greatest != 5 {
		t.Errorf("the extremes are %g and %g", r.least, r.greatest)
	}
	checkBodies(t, drawn(t, h, opt), func(colour uint8) bool { return colour == shade(0.5) })

	opt.Bodies = nil // solid is then a scalar like any other
	if _, r := sampled(t, h, opt); r.least != -1000 {
		t.Errorf("without bodies the least value is %g", r.least)
	}
}

func TestCoveredCellsDoNotSetTheExtremes(t *testing.T) {
	h := storetest.Sample(comm.Self(), 3, 2)
	storetest.Add(h, solidName, func(int, float64, float64, float64) float64 { return 0 })
	storetest.Add(h, "five", func(int, float64, float64, float64) float64 { return 5 })
	fine, coarse := h.Levels[1].Grid.Boxes[0], h.Levels[0]
	spoilt, _ := coarse.Field("five")
	for _, p := range coarse.Grid.Patches {
		for cell := range fine.Coarsen(3, 2).Intersect(p.Box).All {
			spoilt[p.At(cell)] = 2.5
		}
	}
	opt := Options{Field: "five", SliceAxis: 2, SliceAt: h.Origin[2] + h.Spacing*float64(fine.Lo[2])/2}
	if _, r := sampled(t, h, opt); r.least != 2.5 {
		t.Fatal("the plane misses the covered cells")
	}
	opt.Bodies = func(_, _, _, _ []float64) {}
	if _, r := sampled(t, h, opt); r.least != 5 {
		t.Errorf("the least value is %g", r.least)
	}
}

func TestGeometryShowsBodiesAndSolidCells(t *testing.T) {
	h, opt := aroundBodies()
	path := filepath.Join(t.TempDir(), "geometry.png")
	must(t, DrawGeometry(comm.Self(), path, h, opt))
	img, err := readFrame(path)
	must(t, err)
	seen := map[uint8]bool{}
	checkBodies(t, img, func(colour uint8) bool { seen[colour] = true; return colour < bodyGrey })
	if !seen[paper] || !seen[gridGrey] || !seen[solidCellGrey] {
		t.Errorf("the colours beside the bodies are %v", seen)
	}
}
