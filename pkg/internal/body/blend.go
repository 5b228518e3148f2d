package body

import (
	"math"

	"github.com/amrns/amrns/pkg/fv"
)

// Blend holds the polynomial's share in the ghosts of one field.
type Blend struct {
	shares   [][]float64             // by level and anchor
	upwind   [][]float64             // by level and cell of the face table: the largest share of the fallback within upwindDepth
	sketches [][Sloped]blendedSketch // by level and kind
	spare    []float64
}

// NewBlend returns one that has yet to follow a flow.
func (m *Mesh) NewBlend() *Blend {
	if m == nil {
		return nil
	}
	b := &Blend{sketches: make([][Sloped]blendedSketch, len(m.levels))}
	for l := range m.levels {
		level := m.levels[l]
		b.shares, b.upwind = append(b.shares, make([]float64, len(level.anchors))), append(b.upwind, make([]float64, len(level.faces.around)))
	}
	return b
}

// resolvedPeclet is the cell Péclet number up to which the polynomial is used in full. It has no share from twice that on.
// TestRandomScenesGainNoEnergy tries it.
const resolvedPeclet = 8

// Follow sets each blend from the fastest cell in sight of each rim, for a field with the diffusivity of the same number.
func (m *Mesh) Follow(r fv.Range, blends []*Blend, diffusivities []float64, u []fv.Data) {
	for l := r.Lo; l <= r.Hi && m != nil; l++ {
		level := m.levels[l]
		squares := zeros(level.faces.squares, len(level.band.wants))
		for d, h := range level.Width[:level.Dim] {
			level.gather(u[d][l])
			for i, v := range level.values[:len(squares)] {
				squares[i] += float64(v * h * v * h)
			}
		}
		for i := range level.own {
			fastest := 0.0
			for _, cell := range level.rims[i].cells {
				fastest = max(fastest, squares[cell])
			}
			for c, b := range blends {
				if b.shares[l][i] = 0; level.rims[i].smooth && diffusivities[c] > 0 {
					b.shares[l][i] = max(0, min(2-math.Sqrt(fastest)/diffusivities[c]/resolvedPeclet, 1))
				}
			}
		}
		level.faces.squares = squares
		for _, b := range blends {
			level.shareData(b.shares[l])
			b.spread(l, level)
			for kind := range b.sketches[l] {
				b.sketches[l][kind].known = false
			}
		}
	}
}

func (b *Blend) spread(l int, level *level) {
	upwind, around := b.upwind[l], level.faces.around
	for i, c := range around {
		if upwind[i] = 0; c.point >= 0 {
			upwind[i] = 1 - b.shares[l][c.point]
		}
	}
	for range upwindDepth {
		b.spare = append(b.spare[:0], upwind...)
		for i, v := range b.spare {
			for side := 0; v > 0 && side < 2*level.Dim; side++ {
				if next := around[i].next[side]; next >= 0 && v > upwind[next] {
					upwind[next] = v
				}
			}
		}
	}
}
