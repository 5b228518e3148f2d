package kernel

import "golang.org/x/sys/cpu"

func hasAVX2() bool { return cpu.X86.HasAVX2 }

// The twins take each array by its first element. They trust their callers' checks, and need a
// span that is not empty.

//go:noescape
func applyAVX2(dst, x, b *float64, s *Span, k *Star) float64

//go:noescape
func productAVX2(dst, a, b *float64, s *Span, across []int)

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
func maxAbsAVX2(x *float64, s *Span) float64

//go:noescape
func sumAVX2(x *float64, s *Span, of int) float64
