package fv

import "github.com/amrns/amrns/pkg/field"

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

// Pins reports that the closure fixes the value on the face.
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

// close fills the ghost cells beyond the cells at the positions at. data may be nil for zero.
func (c Closure) close(x field.Field, at []int, inward int, data []float64, h float64) {
	near, far := &ghostWeights[c][0], &ghostWeights[c][1]
	unit := 1.0
	if c == Neumann {
		unit = h
	}
	for i, p := range at {
		x1, x2, x3, x4, fifth := x[p], x[p+inward], x[p+2*inward], x[p+3*inward], 0.0
		if c == Extrapolated {
			fifth = x[p+4*inward]
		} else if data != nil {
			fifth = unit * data[i]
		}
		x[p-inward] = (near[0]*x1 + near[1]*x2) + (near[2]*x3 + near[3]*x4) + near[4]*fifth
		x[p-2*inward] = (far[0]*x1 + far[1]*x2) + (far[2]*x3 + far[3]*x4) + far[4]*fifth
	}
}

// Stiffening returns what the closure adds to the diagonal of −h²L in the cell next to the boundary.
func (c Closure) Stiffening() float64 {
	return (ghostWeights[c][1][0] - 16*ghostWeights[c][0][0]) / 12
}
