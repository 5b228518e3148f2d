package kernel

import "golang.org/x/sys/cpu"

func best() set {
	switch x := &cpu.X86; {
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL:
		return avx512
	case x.HasAVX2:
		return avx2
	default:
		return generic
	}
}

// The twins take each array by its first element. They trust their callers' checks, and need a
// span that is not empty.

//go:noescape
func combineAVX512(dst *float64, s *Span, terms []Term)

//go:noescape
func combineAVX2(dst *float64, s *Span, terms []Term)

//go:noescape
func restrictAVX2(coarse *float64, cs *Span, fine *float64, fs *Span, dim int)

//go:noescape
func prolongAVX2(fine *float64, fs *Span, coarse *float64, cs *Span, dim int)

//go:noescape
func copyAVX2(dst *float64, ds *Span, src *float64, ss *Span)

//go:noescape
func addAVX2(dst *float64, ds *Span, src *float64, ss *Span)

//go:noescape
func copyAVX512(dst *float64, ds *Span, src *float64, ss *Span)

//go:noescape
func sumAVX2(x *float64, s *Span, of int) float64

//go:noescape
func interpolateAVX2(dst *float64, ds *Span, src *float64, ss *Span, weights []float64, next, inPairs, add int)

//go:noescape
func splitAVX2(fine *float64, fs *Span, coarse *float64, cs *Span, step, next, alongX, add int)

//go:noescape
func sparseAVX2(dst, x *float64, bundles []bundle, quads *quad)

// The rest check each index themselves.

//go:noescape
func gatherAVX2(dst []float64, at []int32, x []float64) (inside bool)

//go:noescape
func weighAVX2(weights []float64, at []int32, x []float64) (sum float64, inside bool)

//go:noescape
func weighPairsAVX2(weights []float64, at []int32, x []float64) (a, b float64, inside bool)
