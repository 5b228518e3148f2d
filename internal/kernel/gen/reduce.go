package main

import "github.com/mmcloughlin/avo/build"

func maxAbs() {
	s := newSpan("s")
	x, m := s.cursor("x"), newLargest()
	// Two maxima hide each other's latency.
	maxima := []largest{m, {m.mask, zero(), zero()}}
	loops := s.walk(len(maxima), x)
	loops.body = func(w lanes, vectors int) {
		for v := range vectors {
			maxima[v].include(w.load(x.here().Offset(v * w.bytes())))
		}
	}
	loops.run()
	m.include(maxima[1].value)
	m.include(maxima[1].nan)
	leaveWith(m.result())
}

// The values of kernel's summand.
const (
	plain = iota
	absolute
	squared
)

func sum() {
	s := newSpan("s")
	x, mask, sums := s.cursor("x"), absoluteMask(), []vector{zero(), zero()}
	loops := s.walk(len(sums), x)
	specialize(parameter("of"), plain, squared, func(of int) {
		loops.body = func(w lanes, vectors int) {
			for v := range vectors {
				term := w.load(x.here().Offset(v * w.bytes()))
				switch of {
				case absolute:
					build.VANDPD(mask, term, term)
				case squared:
					build.VMULPD(term, term, term)
				}
				build.VADDPD(term, sums[v], sums[v])
			}
		}
		loops.run()
		leaveWith(fold(build.VADDPD, full.add(sums[0], sums[1])))
	})
}
