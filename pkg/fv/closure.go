package fv

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/field"
)

// Closure is a rule that fills the two ghost cells beyond a boundary face.
type Closure uint8

// The closures. The first three are exact for quartics.
const (
	Extrapolated Closure = iota // from five cells, without a datum
	Dirichlet                   // the datum is the face average
	Neumann                     // the datum is the face average of the outward derivative
	Even                        // a mirror image
	Odd                         // a mirror image with the opposite sign
)

// Pins reports that the closure fixes the value on the face: it is of Dirichlet type.
func (c Closure) Pins() bool { return c == Dirichlet || c == Odd }

// Closures holds a closure for each side.
type Closures [Sides]Closure

// FaceData holds one value for each boundary face that this rank owns, by level. See [Strip.Of].
type FaceData [][]float64

// Conditions are the boundary conditions of one field.
type Conditions struct {
	Closures Closures
	Data     FaceData // nil for zero
}

func (c *Conditions) data(l int, s *Strip) []float64 {
	if c.Data == nil {
		return nil
	}
	return s.Of(c.Data[l])
}

// ghostWeights holds, for both ghost cells, the weights of four cells counted inward and of a fifth input:
// the datum, or the fifth cell where there is none.
var ghostWeights = [...][2][5]float64{
	Extrapolated: {{5, -10, 10, -5, 1}, {15, -40, 45, -24, 5}},
	Dirichlet:    {{-77.0 / 12, 43.0 / 12, -17.0 / 12, 3.0 / 12, 5}, {-505.0 / 12, 335.0 / 12, -145.0 / 12, 27.0 / 12, 25}},
	Neumann:      {{0.5, 0.9, -0.5, 0.1, 1.2}, {-7.5, 14.5, -7.5, 1.5, 6}},
	Even:         {{1}, {0, 1}},
	Odd:          {{-1}, {0, -1}},
}

// close fills the ghost cells beyond faces from to to of a strip. data is the whole strip's, or nil for zero.
func (c Closure) close(x field.Field, s *Strip, from, to int, data []float64, h float64) {
	if c == Even || c == Odd {
		c.mirror(x, s, from, to)
		return
	}
	weights := ghostWeights[c]
	if c == Neumann {
		weights[0][4] *= h
		weights[1][4] *= h
	}
	if c != Dirichlet && c != Neumann {
		data = nil
	}
	if s.Direction == 0 {
		if data != nil {
			data = data[from:to]
		}
		closeRowEnds(x, s.At[from:to], s.Inward, &weights, data, c == Extrapolated)
		return
	}
	fifth := 4 * s.Inward
	if data != nil {
		fifth = -s.Inward // the datum waits in the nearer ghost cell
	} else if c != Extrapolated {
		fifth, weights[0][4], weights[1][4] = 0, 0, 0
	}
	for width := s.Cells.Hi[0] - s.Cells.Lo[0]; from < to; {
		var cells kernel.Span
		if s.setSpan(&cells); to-from < len(s.At) {
			cells = kernel.Dense(s.At[from], [3]int{min(to-from, width-from%width), 1, 1})
		}
		if data != nil {
			ghosts, given := cells, kernel.Dense(from, cells.N)
			ghosts.At += fifth
			kernel.Copy(x, &ghosts, data, &given)
		}
		kernel.Close(x, &cells, s.Inward, fifth, &weights)
		from += cells.N[0] * cells.N[1] * cells.N[2]
	}
}

// mirror is the case in which each ghost cell is a copy.
func (c Closure) mirror(x field.Field, s *Strip, from, to int) {
	sign, in := ghostWeights[c][0][0], s.Inward
	if s.Direction == 0 || to-from < len(s.At) {
		for _, p := range s.At[from:to] {
			x[p-in], x[p-2*in] = sign*x[p], sign*x[p+in]
		}
		return
	}
	ghosts := s.Patch.Span(s.Cells)
	for g := range field.Ghosts {
		ghosts.At -= in
		kernel.Combine(x, &ghosts, kernel.Term{X: x, Shift: (2*g + 1) * in, W: sign})
	}
}

// closeRowEnds is the case in which the stencil lies along a row, so that vectors do not help.
func closeRowEnds(x field.Field, at []int, inward int, weights *[2][5]float64, data []float64, extrapolate bool) {
	near, far := weights[0], weights[1]
	for i, p := range at {
		var x1, x2, x3, x4, fifth float64
		var ghost1, ghost2 *float64
		if inward > 0 {
			c := (*[7]float64)(x[p-2 : p+5])
			ghost2, ghost1, x1, x2, x3, x4, fifth = &c[0], &c[1], c[2], c[3], c[4], c[5], c[6]
		} else {
			c := (*[7]float64)(x[p-4 : p+3])
			ghost2, ghost1, x1, x2, x3, x4, fifth = &c[6], &c[5], c[4], c[3], c[2], c[1], c[0]
		}
		if i < len(data) {
			fifth = data[i]
		} else if !extrapolate {
			fifth = 0
		}
		*ghost1 = (near[0]*x1 + near[1]*x2) + (near[2]*x3 + near[3]*x4) + near[4]*fifth
		*ghost2 = (far[0]*x1 + far[1]*x2) + (far[2]*x3 + far[3]*x4) + far[4]*fifth
	}
}

// Stiffening returns what the closure adds to the diagonal of −h²L in the cell next to the boundary.
func (c Closure) Stiffening() float64 {
	return (ghostWeights[c][1][0] - 16*ghostWeights[c][0][0]) / 12
}
