package fv

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	cellTaps = 5 // coarse cells that give a fine cell, along each direction
	faceTaps = 6 // coarse cells that give the face between two of them
)

// monomialFits[n] maps the averages of n unit cells, centred on the origin, to the coefficients of their polynomial.
var monomialFits = [...]*mat.Dense{cellTaps: monomialFit(cellTaps), faceTaps: monomialFit(faceTaps)}

func monomialFit(n int) *mat.Dense {
	averages := mat.NewDense(n, n, nil)
	for i := range n {
		for power := range n {
			lo := float64(i) - float64(n)/2
			averages.Set(i, power, monomialMean(power, lo, lo+1))
		}
	}
	var fit mat.Dense
	_ = fit.Inverse(averages) // a fixed, well-conditioned matrix
	return &fit
}

// monomialMean returns the mean of x^power from a to b, or its value there if they are equal.
func monomialMean(power int, a, b float64) float64 {
	sum := 0.0
	for i := 0; i <= power; i++ {
		sum += math.Pow(a, float64(i)) * math.Pow(b, float64(power-i))
	}
	return sum / float64(power+1)
}

// fitWeights returns the weights of n unit cells, which fill [0, n], for the mean of their polynomial from a to b.
func fitWeights(n int, a, b float64) []float64 {
	weights := make([]float64, n)
	for power := range n {
		mean := monomialMean(power, a-float64(n)/2, b-float64(n)/2)
		for i := range weights {
			weights[i] += mean * monomialFits[n].At(power, i)
		}
	}
	return weights
}

// childWeights[r][i] gives fine cell i of the 5r that refine five coarse cells by r.
// faceWeights[i] gives face i of the seven that bound six cells.
var childWeights, faceWeights = func() (children [5][][]float64, faces [][]float64) {
	for _, r := range []int{2, 4} {
		for i := range cellTaps * r {
			children[r] = append(children[r], fitWeights(cellTaps, float64(i)/float64(r), float64(i+1)/float64(r)))
		}
	}
	for i := range faceTaps + 1 {
		faces = append(faces, fitWeights(faceTaps, float64(i), float64(i)))
	}
	return children, faces
}()
