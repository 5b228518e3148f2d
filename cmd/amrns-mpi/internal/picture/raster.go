package picture

import (
	"math"

	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// raster holds, for each pixel, the value and the level of the finest cell under its centre. Rows run upwards.
type raster struct {
	values          []float64
	levels          []uint8
	least, greatest float64 // of the finite values of all cells in the plane, those between pixel centres too
}

// sample is collective. Each pixel is set by one rank and zero on the others, so summing the bits joins them exactly.
func (v *view) sample(c *comm.Comm) *raster {
	width, pixels := v.size[0], v.size[0]*v.size[1]
	bits, levels := make([]int64, pixels), make([]uint8, pixels)
	extremes := []float64{math.Inf(-1), math.Inf(-1)} // of −value and of value
	columns := make([]int, width)
	for l, level := range v.Levels {
		for x := range columns {
			columns[x] = v.cellAt(l, 0, x)
		}
		for id, box := range level.Grid.Boxes {
			area, cut := v.pixels(l, box), v.cut(l, box)
			var values []float64
			if p := level.Grid.Patch(id); p != nil {
				values = v.plane(l, p)
			}
			for _, value := range values {
				if finite(value) {
					extremes[0], extremes[1] = max(extremes[0], -value), max(extremes[1], value)
				}
			}
			for y := area.Min.Y; y < area.Max.Y; y++ {
				row := (v.cellAt(l, 1, y)-cut.Lo[v.axes[1]])*cut.Size()[v.axes[0]] - cut.Lo[v.axes[0]]
				for x := area.Min.X; x < area.Max.X; x++ {
					at := y*width + x
					levels[at], bits[at] = uint8(l), 0
					if values != nil {
						bits[at] = int64(math.Float64bits(values[row+columns[x]]))
					}
				}
			}
		}
	}
	c.SumInts(bits)
	c.Max(extremes)
	if c.Rank() != 0 {
		return nil
	}
	// Which zero wins a maximum depends on the order; adding +0 makes both +0.
	r := &raster{values: make([]float64, pixels), levels: levels, least: 0 - extremes[0], greatest: extremes[1] + 0}
	for i, b := range bits {
		r.values[i] = math.Float64frombits(uint64(b))
	}
	return r
}

// plane returns the values that a patch of level l has in the plane, row by row.
func (v *view) plane(l int, p *field.Patch) []float64 {
	cut := v.cut(l, p.Box)
	values := make([]float64, cut.Cells())
	for _, name := range v.names {
		f, _ := v.Levels[l].Field(name)
		i := 0
		for cell := range cut.All {
			if len(v.names) == 1 {
				values[i] = f[p.At(cell)]
			} else {
				values[i] = math.Hypot(values[i], f[p.At(cell)])
			}
			i++
		}
	}
	v.markSolid(l, p, values)
	return values
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// smooth replaces each pixel by the mean over a window one cell wide, in each direction in turn.
// That turns the steps between cells into bilinear interpolation between their centres.
func (v *view) smooth(values []float64, levels []uint8) {
	for a, n := range v.size {
		along, across := [2]int{1, v.size[0]}[a], [2]int{v.size[0], 1}[a]
		reach := make([]int, len(v.Levels))
		for l := range reach {
			reach[l] = v.size[a] / (2 * v.cells(l, a))
		}
		if reach[0] == 0 {
			continue
		}
		sums := make([]float64, n+1)
		for line := range v.size[1-a] {
			for i := range n {
				sums[i+1] = sums[i] + values[line*across+i*along]
			}
			for i := range n {
				at := line*across + i*along
				lo, hi := max(i-reach[levels[at]], 0), min(i+reach[levels[at]]+1, n)
				values[at] = (sums[hi] - sums[lo]) / float64(hi-lo)
			}
		}
	}
}
