//go:build !amd64

package kernel

func best() set { return generic }

const noVectors = "kernel: a vector set was chosen on another architecture"

func combineAVX512(*float64, *Span, []Term)              { panic(noVectors) }
func combineAVX2(*float64, *Span, []Term)                { panic(noVectors) }
func restrictAVX2(*float64, *Span, *float64, *Span, int) { panic(noVectors) }
func prolongAVX2(*float64, *Span, *float64, *Span, int)  { panic(noVectors) }
func copyAVX512(*float64, *Span, *float64, *Span)        { panic(noVectors) }
func copyAVX2(*float64, *Span, *float64, *Span)          { panic(noVectors) }
func addAVX2(*float64, *Span, *float64, *Span)           { panic(noVectors) }
func sumAVX2(*float64, *Span, int) float64               { panic(noVectors) }

func interpolateAVX2(*float64, *Span, *float64, *Span, []float64, int, int, int) { panic(noVectors) }
func splitAVX2(*float64, *Span, *float64, *Span, int, int, int, int)             { panic(noVectors) }
func sparseAVX2(*float64, *float64, []bundle, *quad)                             { panic(noVectors) }
func weighAVX2([]float64, []int32, []float64) (float64, bool)                    { panic(noVectors) }
func weighPairsAVX2([]float64, []int32, []float64) (float64, float64, bool)      { panic(noVectors) }
func gatherAVX2([]float64, []int32, []float64) bool                              { panic(noVectors) }
