package kernel

// Taps are the weights of five or six cells in a line.
type Taps struct {
	Weights []float64
	Next    int  // the stride from one cell to the next
	InPairs bool // the first four terms are added as (t₀ + t₁) + (t₂ + t₃), and not from left to right
}

// Interpolate sets each cell of ds to the weighted sum of the line that starts at its cell of ss, or adds that to it.
func Interpolate(dst []float64, ds *Span, src []float64, ss *Span, t *Taps, add bool) {
	if ds.empty() {
		return
	}
	if !ds.sameSize(ss.N) || uint(len(t.Weights)-5) > 1 || t.Next < 0 {
		panic("kernel: an interpolation takes spans of one size, and 5 or 6 taps")
	}
	ds.extent().check(dst)
	ss.extent().reaching(0, (len(t.Weights)-1)*t.Next).check(src)
	if chosen >= avx2 {
		interpolateAVX2(&dst[0], ds, &src[0], ss, t.Weights, t.Next, number(t.InPairs), number(add))
		return
	}
	for k := range ds.N[2] {
		for j := range ds.N[1] {
			t.fillRow(dst[ds.row(j, k):][:ds.N[0]], src[ss.row(j, k):], add)
		}
	}
}

func (t *Taps) fillRow(dst, src []float64, add bool) {
	w, next := t.Weights, t.Next
	for i := range dst {
		sum, third, fourth := float64(w[0]*src[i])+float64(w[1]*src[i+next]), float64(w[2]*src[i+2*next]), float64(w[3]*src[i+3*next])
		if t.InPairs {
			sum += third + fourth
		} else {
			sum = sum + third + fourth
		}
		for m := 4; m < len(w); m++ {
			sum += float64(w[m] * src[i+m*next])
		}
		if add {
			sum += dst[i]
		}
		dst[i] = sum
	}
}

// Split gives each cell of cs its two halves along direction d, from the quartic that fits five cells, or adds to them.
// fs is cs refined along d alone.
func Split(fine []float64, fs *Span, coarse []float64, cs *Span, d int, add bool) {
	if cs.empty() {
		return
	}
	refined, next := cs.N, cs.stride(d)
	if refined[d] *= 2; !fs.sameSize(refined) {
		panic("kernel: the fine span is not the coarse one refined by two")
	}
	fs.extent().check(fine)
	cs.extent().reaching(-2*next, 2*next).check(coarse)
	low, step := *fs, fs.stride(d)
	switch d {
	case 1:
		low.N[1], low.Row = cs.N[1], 2*step
	case 2:
		low.N[2], low.Plane = cs.N[2], 2*step
	}
	if chosen >= avx2 {
		splitAVX2(&fine[0], &low, &coarse[0], cs, step, next, number(d == 0), number(add))
		return
	}
	for k := range cs.N[2] {
		for j := range cs.N[1] {
			splitRow(fine[low.row(j, k):], step, 1+number(d == 0), coarse[cs.row(j, k)-2*next:], next, cs.N[0], add)
		}
	}
}

// splitRow takes n coarse cells, whose lower halves lie pace apart.
func splitRow(fine []float64, step, pace int, coarse []float64, next, n int, add bool) {
	for i := range n {
		odd := float64((11.0/64)*(coarse[i+3*next]-coarse[i+next])) - float64((3.0/128)*(coarse[i+4*next]-coarse[i]))
		low, high := coarse[i+2*next]-odd, coarse[i+2*next]+odd
		if add {
			low, high = low+fine[i*pace], high+fine[i*pace+step]
		}
		fine[i*pace], fine[i*pace+step] = low, high
	}
}

func number(flag bool) int {
	if flag {
		return 1
	}
	return 0
}
