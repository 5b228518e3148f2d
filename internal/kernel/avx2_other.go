//go:build !amd64

package kernel

func hasAVX2() bool { return false }

const noAVX2 = "kernel: AVX2 was chosen on another architecture"

func applyAVX2(_, _, _ *float64, _ *Span, _ *Star) float64 { panic(noAVX2) }
func productAVX2(_, _, _ *float64, _ *Span, _ []int)       { panic(noAVX2) }
func combineAVX2(*float64, *Span, []Term)                  { panic(noAVX2) }
func restrictAVX2(*float64, *Span, *float64, *Span, int)   { panic(noAVX2) }
func prolongAVX2(*float64, *Span, *float64, *Span, int)    { panic(noAVX2) }
func copyAVX2(*float64, *Span, *float64, *Span)            { panic(noAVX2) }
func addAVX2(*float64, *Span, *float64, *Span)             { panic(noAVX2) }
func maxAbsAVX2(*float64, *Span) float64                   { panic(noAVX2) }
func sumAVX2(*float64, *Span, int) float64                 { panic(noAVX2) }
