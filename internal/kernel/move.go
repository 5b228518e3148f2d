package kernel

// Copy copies the cells of ss to those of ds. The spans have the same size and share no cell.
func Copy(dst []float64, ds *Span, src []float64, ss *Span) {
	if ds.empty() {
		return
	}
	checkSameSize(ds, ss)
	ds.extent().check(dst)
	ss.extent().check(src)
	if vectorized {
		copyAVX2(&dst[0], ds, &src[0], ss)
		return
	}
	copyGeneric(dst, ds, src, ss)
}

// Add adds the cells of ss to those of ds. The spans have the same size and share no cell.
func Add(dst []float64, ds *Span, src []float64, ss *Span) {
	if ds.empty() {
		return
	}
	checkSameSize(ds, ss)
	ds.extent().check(dst)
	ss.extent().check(src)
	if vectorized {
		addAVX2(&dst[0], ds, &src[0], ss)
		return
	}
	addGeneric(dst, ds, src, ss)
}

func checkSameSize(a, b *Span) {
	if (a.N[0]^b.N[0])|(a.N[1]^b.N[1])|(a.N[2]^b.N[2]) != 0 {
		panic("kernel: the spans differ in size")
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
