package kernel

// Copy copies the cells of ss to those of ds. The spans have the same size and share no cell.
func Copy(dst []float64, ds *Span, src []float64, ss *Span) { move(dst, ds, src, ss, false) }

// Add adds the cells of ss to those of ds. The spans have the same size and share no cell.
func Add(dst []float64, ds *Span, src []float64, ss *Span) { move(dst, ds, src, ss, true) }

func move(dst []float64, ds *Span, src []float64, ss *Span, adding bool) {
	if ds.empty() {
		return
	}
	if !ds.sameSize(ss.N) {
		panic("kernel: the spans differ in size")
	}
	ds.extent().check(dst)
	ss.extent().check(src)
	switch {
	case chosen >= avx2 && adding:
		addAVX2(&dst[0], ds, &src[0], ss)
	case chosen == avx512:
		copyAVX512(&dst[0], ds, &src[0], ss)
	case chosen == avx2:
		copyAVX2(&dst[0], ds, &src[0], ss)
	case adding:
		addGeneric(dst, ds, src, ss)
	default:
		copyGeneric(dst, ds, src, ss)
	}
}

func copyGeneric(dst []float64, ds *Span, src []float64, ss *Span) {
	for k := range ds.N[2] {
		for j := range ds.N[1] {
			copy(dst[ds.row(j, k):][:ds.N[0]], src[ss.row(j, k):])
		}
	}
}

func addGeneric(dst []float64, ds *Span, src []float64, ss *Span) {
	for k := range ds.N[2] {
		for j := range ds.N[1] {
			out := dst[ds.row(j, k):][:ds.N[0]]
			for i, v := range src[ss.row(j, k):][:len(out)] {
				out[i] += v
			}
		}
	}
}
